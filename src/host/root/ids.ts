// A user without privileges gets a root of their own through a user namespace, with their subordinate ids.
import { userInfo } from 'node:os';
import { TueError } from '../../base/error.js';
import { lines } from '../../base/text.js';
import { readText } from '../files.js';
import { packageFile } from '../paths.js';
import { isRoot } from '../user.js';

/** Debian's packages use the ids from 0 to 65534. */
const ID_COUNT = 65536;

/** util-linux is in these folders, whatever the user's PATH has. */
export const SYSTEM_PATH = '/usr/sbin:/usr/bin:/sbin:/bin';

/** The first id of the user's range in the text of /etc/subuid or /etc/subgid. */
export function firstSubordinateId(text: string, owners: readonly string[]): number | undefined {
  const ranges = lines(text).map((line) => line.trim().split(':'));
  const range = ranges.find(
    ([owner = '', first = '', count]) =>
      owners.includes(owner) && /^\d+$/.test(first) && Number(count) >= ID_COUNT,
  );
  return range && Number(range[1]);
}

/** Triples of the id inside, the id outside, and a count. The user's own id is the same on both sides. */
export function idMap(own: number, first: number): number[][] {
  const below = [0, first, Math.min(own, ID_COUNT)];
  const above = [own + 1, first + own + 1, ID_COUNT - own - 1];
  return [below, [own, own, 1], above].filter(([, , count = 0]) => count > 0);
}

function mapFrom(file: string, own: number): string {
  const { username, uid } = userInfo();
  const first = firstSubordinateId(readText(file) ?? '', [username, `${uid}`]);
  if (first !== undefined) return idMap(own, first).flat().join(' ');
  const range = freeRange();
  throw new TueError(
    'privileges',
    `${username} has no subordinate ids, which an isolated environment needs`,
    {
      origin: { file },
      hint: `Ask an administrator to run: sudo usermod --add-subuids ${range} --add-subgids ${range} ${username}`,
    },
  );
}

/** A range after all that other users have. */
function freeRange(): string {
  const taken = ['/etc/subuid', '/etc/subgid'].flatMap((file) => lines(readText(file) ?? ''));
  const ends = taken
    .map((line) => line.split(':'))
    .map(([, first, count]) => Number(first) + Number(count));
  const first = Math.max(100_000, ...ends.filter(Number.isFinite));
  return `${first}-${first + ID_COUNT - 1}`;
}

/**
 * The command as the owner of a root file system: the machine's root if we are root, and otherwise the root of a
 * user namespace. That root has no rights on the machine beyond the user's own. Run it with `SYSTEM_PATH`.
 */
export function asOwnerOfRoots(command: readonly string[]): string[] {
  if (isRoot()) return [...command];
  const { uid, gid } = userInfo();
  const maps = [mapFrom('/etc/subuid', uid), mapFrom('/etc/subgid', process.getgid?.() ?? gid)];
  return ['/bin/bash', '--norc', '-p', packageFile('shell/as-root.bash'), ...maps, ...command];
}
