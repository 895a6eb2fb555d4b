import fs from 'node:fs';
import path from 'node:path';
import { listDirectory } from '../../../host/files.js';

/** All that lies under a folder, links and folders included. No link is followed. */
export function entriesUnder(dir: string): { file: string; stats: fs.Stats }[] {
  return listDirectory(dir).flatMap((name) => {
    const file = path.join(dir, name);
    const stats = fs.lstatSync(file);
    return [{ file, stats }, ...(stats.isDirectory() ? entriesUnder(file) : [])];
  });
}
