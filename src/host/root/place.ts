// Says where this process runs: on the machine itself, or inside a root file system of ours.
import { exists, stat } from '../files.js';

/** Every root that this tool has made has this file. */
export const ROOT_MARK = '/etc/tue-root';

export function isInAnyRoot(): boolean {
  return exists(ROOT_MARK);
}

/** `root` is the folder of a root, as the machine sees it. */
export function isInRoot(root: string): boolean {
  const [own, wanted] = [stat('/'), stat(root)];
  return wanted !== undefined && own?.dev === wanted.dev && own.ino === wanted.ino;
}
