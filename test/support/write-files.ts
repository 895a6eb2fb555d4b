import fs from 'node:fs';
import path from 'node:path';

/** A name that ends in a slash is a folder, and a file that starts with `#!` is a program. */
export function writeFiles(dir: string, files: Record<string, string | Buffer>) {
  for (const [name, content] of Object.entries(files)) {
    const file = path.resolve(dir, name);
    fs.mkdirSync(name.endsWith('/') ? file : path.dirname(file), { recursive: true });
    if (!name.endsWith('/'))
      fs.writeFileSync(file, content, {
        mode: content.toString().startsWith('#!') ? 0o755 : 0o644,
      });
  }
}
