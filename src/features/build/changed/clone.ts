// Reads git's files itself, since one git process for each clone would take longer than all other checks.
import path from 'node:path';
import { lines } from '../../../base/text.js';
import { isFile, lstat, readText } from '../../../host/files.js';

const MARKERS = ['.git', '.hg', '.svn', '.bzr', '.tue-archive'];

/** The top of the clone or unpacked archive that holds a folder. */
export function cloneOf(dir: string): string | undefined {
  if (MARKERS.some((marker) => lstat(path.join(dir, marker)))) return dir;
  return dir === '/' ? undefined : cloneOf(path.dirname(dir));
}

function textAt(dir: string, name: string): string | undefined {
  const file = path.join(dir, name);
  return isFile(file) ? readText(file)?.trim() : undefined;
}

/** A text that differs for every other branch or commit. Empty without git. */
export function headOf(clone: string): string {
  // In a submodule or a linked work tree, `.git` is a file that names the folder.
  const named = textAt(clone, '.git')?.replace(/^gitdir: /, '');
  const own = path.resolve(clone, named ?? '.git');
  const shared = path.resolve(own, textAt(own, 'commondir') ?? '.');
  const head = textAt(own, 'HEAD') ?? '';
  const branch = /^ref: (.+)/.exec(head)?.[1];
  if (branch === undefined) return head;
  const packed = (): string | undefined =>
    lines(textAt(shared, 'packed-refs') ?? '')
      .find((line) => line.endsWith(` ${branch}`))
      ?.split(' ')[0];
  // The reftable format lists a new table after every change of a ref.
  const tables = (): string =>
    [own, shared].map((dir) => textAt(dir, 'reftable/tables.list')).join();
  return `${branch} ${textAt(shared, branch) ?? packed() ?? tables()}`;
}
