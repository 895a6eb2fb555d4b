import fs from 'node:fs';
import path from 'node:path';

/** Writes texts by their names under a folder, and makes the folders on the way. A text that starts with `#!` is executable. */
export function writeFiles(dir, files) {
  for (const [name, text] of Object.entries(files)) {
    const file = path.join(dir, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  }
}
