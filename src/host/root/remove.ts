import { TueError } from '../../base/error.js';
import { lstat, realPath } from '../files.js';
import { isInside } from '../paths.js';
import type { Host, RunOptions } from '../process.js';
import { asOwnerOfRoots, SYSTEM_PATH } from './ids.js';
import { mountPoints } from './place.js';

/** Our own mounts exist only in the namespaces of the programs inside. So a mount that we can see is somebody else's. */
export function refuseMountsUnder(root: string): void {
  const real = lstat(root)?.isDirectory() ? realPath(root) : undefined;
  const mount = mountPoints().find((point) => real !== undefined && isInside(point, real));
  if (mount === undefined) return;
  throw new TueError(
    'environment',
    `${root} is not deleted, because something is mounted on ${mount}`,
    {
      hint: 'Unmount it, and run the command again.',
    },
  );
}

/** Deletes a root file system without privileges. It follows neither a link nor a mount. */
export async function removeRoot(
  root: string,
  host: Host,
  onInterrupt?: RunOptions['onInterrupt'],
): Promise<void> {
  if (!lstat(root)) return;
  refuseMountsUnder(root);
  // The programs of a killed run may still be at work in the folder.
  const afterOthers = lstat(root)?.isDirectory() ? ['flock', root] : [];
  const removal = ['rm', '--recursive', '--force', '--one-file-system', '--', root];
  const command = asOwnerOfRoots([...afterOthers, ...removal]);
  await host.run(command, { cwd: '/', variables: { PATH: SYSTEM_PATH }, onInterrupt });
}
