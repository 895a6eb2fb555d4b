import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import { maskSecrets } from '../../base/secrets.js';
import { timestamp } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { appendHistory } from '../../environment/records/history.js';
import { Journal } from '../../environment/records/journal.js';
import { installedTargets } from '../../environment/records/installed.js';
import { takeSnapshot } from '../../environment/records/snapshot.js';
import { readState, writeState } from '../../environment/records/state.js';
import { exists, keepsakeName } from '../../host/files.js';
import { isInterrupted } from '../../host/interrupt.js';
import { PLAIN_LOCALE } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Standing } from '../../schema/snapshot.js';
import { withChanges } from './record.js';
import { changeEnvironment } from '../context.js';
import { allRequirements } from './recorded-requirements.js';

/** Where the original keeps them. */
const SNAPSHOTS = '/snap/root';

async function snapshotRootFileSystem({ host, privileges }: RunContext): Promise<void> {
  if (!host.variables.BTRFS_SNAPSHOT) return;
  if (
    !/\sbtrfs\s/.test(
      (await host.attempt(['df', '--print-type', '/'], { variables: PLAIN_LOCALE })).stdout,
    )
  ) {
    return host.reporter.warn(
      'BTRFS_SNAPSHOT is set, but / is not on btrfs, so there is no snapshot',
    );
  }
  const usual = path.join(SNAPSHOTS, timestamp());
  const name = exists(usual) ? keepsakeName(usual) : usual;
  try {
    await privileges.run(['mkdir', '-p', SNAPSHOTS]);
    await privileges.run(['btrfs', 'subvolume', 'snapshot', '/', name]);
  } catch (error) {
    const { message, context: details } = failureOrRethrow(error);
    throw new TueError(
      'command',
      `cannot take the btrfs snapshot, so nothing was changed: ${message}`,
      details,
    );
  }
  host.reporter.info(`took the btrfs snapshot ${name}`);
}

async function finishKilledRun(
  environment: Environment,
  journal: Journal,
  context: RunContext,
): Promise<void> {
  const noted = journal.leftOver();
  if (noted.length === 0) return;
  context.host.reporter.info('an earlier run was cut off; this one goes on from there');
  if (noted.some(({ kind }) => kind === 'system' || kind === 'dpkg')) await context.apt.repair();
  writeState(environment, withChanges(readState(environment), noted));
  journal.close();
}

/**
 * A run that installs or removes: alone in its environment, after the snapshot that the user may want, and with what it
 * changed in the state and the history however it ends.
 */
export function withRecordedRun<Result extends { errors: readonly TueError[] }>(
  environment: Environment,
  command: readonly string[],
  reporter: Reporter,
  work: (context: RunContext) => Promise<Result>,
): Promise<Result> {
  return changeEnvironment(environment, reporter, async (context) => {
    const { host, changes, scripts } = context;
    const standing = async (): Promise<Standing> => {
      const state = readState(environment);
      return takeSnapshot(
        environment,
        state,
        await allRequirements(environment, reporter, state),
        host,
      );
    };
    const journal = new Journal(environment);
    await snapshotRootFileSystem(context);
    await finishKilledRun(environment, journal, context);
    context.onIntent = (intended): void => journal.note(intended);
    const before = await standing();
    let succeeded = false;
    try {
      const result = await work(context);
      succeeded = result.errors.length === 0;
      return result;
    } finally {
      if (changes.length > 0) writeState(environment, withChanges(readState(environment), changes));
      // After an interruption nothing more can be asked of the machine, so the notes stay for the next run.
      if (!isInterrupted()) journal.close();
      if (
        changes.length > 0 ||
        JSON.stringify(installedTargets(environment)) !== JSON.stringify(before.requested)
      ) {
        const after = await standing().catch(() => before);
        const masked = changes.map(({ verb, kind, name }) => ({
          verb,
          kind,
          name: maskSecrets(name),
        }));
        appendHistory(environment, {
          command: maskSecrets(command.join(' ')),
          succeeded,
          changes: masked,
          scripts: [...scripts],
          before,
          after,
        });
      }
    }
  });
}
