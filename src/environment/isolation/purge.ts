import { userInfo } from 'node:os';
import { lstat } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { asOwnerOfRoots, SYSTEM_PATH } from '../../host/root/ids.js';
import { isRoot } from '../../host/user.js';
import type { Environment } from '../environment.js';
import { deleteRoot, partialOf } from './make-root.js';
import { rootDirOf } from './system.js';

/** A script's `sudo make` leaves files of the root's own root in the clones, which the user could not delete. */
async function handBackFiles({ dir }: Environment, host: Host): Promise<void> {
  const { uid, gid } = userInfo();
  const owned = ['find', dir, '-xdev', '-uid', '0'];
  const command = asOwnerOfRoots([
    ...owned,
    '-exec',
    'chown',
    '--no-dereference',
    `${uid}:${gid}`,
    '--',
    '{}',
    '+',
  ]);
  await host.attempt(command, { cwd: '/', variables: { PATH: SYSTEM_PATH } });
}

/** Deletes the environment's root, if it has one. A program that still runs inside loses its system, and nothing else. */
export async function purgeRoot(environment: Environment, host: Host): Promise<void> {
  const dir = rootDirOf(environment);
  if (!lstat(dir) && !lstat(partialOf(dir))) return;
  await host.reporter.activity("Deleting the environment's root", () => deleteRoot(dir, host));
  if (!isRoot()) await handBackFiles(environment, host);
}
