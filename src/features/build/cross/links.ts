import fs from 'node:fs';
import path from 'node:path';
import { entriesUnder } from '../deb/tree.js';

/** Outside a chroot, an absolute link leads to this machine's files. Makes each lead to its place in the root. */
export function keepLinksInside(root: string): void {
  for (const { file } of entriesUnder(root).filter(({ stats }) => stats.isSymbolicLink())) {
    const [written, dir] = [
      fs.readlinkSync(file),
      path.join('/', path.relative(root, path.dirname(file))),
    ];
    const leaves = path.relative(root, path.resolve(path.dirname(file), written)).startsWith('..');
    if (!path.isAbsolute(written) && !leaves) continue;
    fs.unlinkSync(file);
    fs.symlinkSync(path.relative(dir, path.resolve(dir, written)) || '.', file);
  }
}
