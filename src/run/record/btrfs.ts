import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import { timestamp } from '../../base/text.js';
import { exists, keepsakeName } from '../../host/files.js';
import { PLAIN_LOCALE } from '../../host/process.js';
import type { RunContext } from '../../installers/run-context.js';

/** Where tue-env keeps its snapshots. */
const SNAPSHOTS_DIR = '/snap/root';

/** Takes a snapshot of the root file system, if the user has set BTRFS_SNAPSHOT. */
export async function snapshotRootFileSystem({ host, privileges }: RunContext): Promise<void> {
  if (!host.variables.BTRFS_SNAPSHOT) return;
  const { stdout } = await host.attempt(['df', '--print-type', '/'], { variables: PLAIN_LOCALE });
  if (!/\sbtrfs\s/.test(stdout)) {
    host.reporter.warn('BTRFS_SNAPSHOT is set, but / is not on btrfs, so there is no snapshot');
    return;
  }
  const usual = path.join(SNAPSHOTS_DIR, timestamp());
  const name = exists(usual) ? keepsakeName(usual) : usual;
  try {
    await privileges.run(['mkdir', '-p', SNAPSHOTS_DIR]);
    await privileges.run(['btrfs', 'subvolume', 'snapshot', '/', name]);
  } catch (error) {
    const failure = failureOrRethrow(error);
    const message = `cannot take the btrfs snapshot, so nothing was changed: ${failure.message}`;
    throw new TueError('command', message, failure.context);
  }
  host.reporter.info(`took the btrfs snapshot ${name}`);
}
