// Says where this process runs: on the machine itself, or inside a root file system of ours.
import { lines } from '../../base/text.js';
import { exists, nearestExisting, readText, realPath, stat } from '../files.js';
import { isInside } from '../paths.js';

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

/** The kernel writes a space in a path as `\040`. */
export function mountPoints(): string[] {
  const fields = lines(readText('/proc/self/mountinfo') ?? '').map(
    (line) => line.split(' ')[4] ?? '',
  );
  const decode = (_: string, octal: string): string => String.fromCharCode(parseInt(octal, 8));
  return fields.map((field) => field.replace(/\\([0-7]{3})/g, decode));
}

/** Whether this process is inside a root, and the path leads to none of the machine's folders. */
export function isOnlyInRoot(file: string): boolean {
  if (!isInAnyRoot()) return false;
  const real = realPath(nearestExisting(file)) ?? file;
  return !mountPoints().some((point) => point !== '/' && isInside(real, point));
}
