import fs from 'node:fs';
import path from 'node:path';

/** Writes texts or bytes by their names under a folder, and makes the folders on the way. A text that starts with `#!` is executable. */
export function writeFiles(dir, files) {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(dir, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    const isScript = typeof content === 'string' && content.startsWith('#!');
    fs.writeFileSync(file, content, { mode: isScript ? 0o755 : 0o644 });
  }
}
