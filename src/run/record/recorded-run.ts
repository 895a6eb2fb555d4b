import type { TueError } from '../../base/error.js';
import { maskSecrets } from '../../base/secrets.js';
import type { Environment } from '../../environment/environment.js';
import { appendHistory } from '../../environment/records/history.js';
import { installedTargets } from '../../environment/records/installed.js';
import { Journal } from '../../environment/records/journal.js';
import { takeSnapshot } from '../../environment/records/snapshot.js';
import { readState, writeState } from '../../environment/records/state.js';
import { isInterrupted } from '../../host/interrupt.js';
import type { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Standing } from '../../schema/snapshot.js';
import { changeEnvironment } from '../context.js';
import { withChanges } from './added.js';
import { snapshotRootFileSystem } from './btrfs.js';
import { allRequirements } from './recorded-requirements.js';

export async function currentSnapshot(environment: Environment, host: Host): Promise<Standing> {
  const state = readState(environment);
  const requirements = await allRequirements(environment, host.reporter, state);
  return takeSnapshot(environment, state, requirements, host);
}

async function finishKilledRun(
  environment: Environment,
  journal: Journal,
  context: RunContext,
): Promise<void> {
  const noted = journal.leftOver();
  if (noted.length === 0) return;
  context.host.reporter.info('an earlier run was cut off; this one goes on from there');
  const wasInDpkg = noted.some(({ kind }) => kind === 'system' || kind === 'dpkg');
  if (wasInDpkg) await context.apt.repair();
  writeState(environment, withChanges(readState(environment), noted));
  journal.close();
}

/** A run that changed nothing gets no entry. */
async function addToHistory(
  environment: Environment,
  run: { command: readonly string[]; succeeded: boolean; before: Standing },
  { host, changes, scripts }: RunContext,
): Promise<void> {
  const { command, succeeded, before } = run;
  // No target's name has a slash, so the two texts are equal only if the lists are.
  const hasSameTargets = installedTargets(environment).join('/') === before.requested.join('/');
  if (changes.length === 0 && hasSameTargets) return;
  const after = await currentSnapshot(environment, host).catch(() => before);
  appendHistory(environment, {
    command: maskSecrets(command.join(' ')),
    succeeded,
    changes: changes.map(({ verb, kind, name }) => ({ verb, kind, name: maskSecrets(name) })),
    scripts: [...scripts],
    before,
    after,
  });
}

/**
 * Does a run that installs or removes, under the environment's lock.
 * However the run ends, the state and the history get what it has changed.
 */
export function withRecordedRun<Result extends { errors: readonly TueError[] }>(
  environment: Environment,
  command: readonly string[],
  reporter: Reporter,
  run: (context: RunContext) => Promise<Result>,
): Promise<Result> {
  return changeEnvironment(environment, reporter, async (context) => {
    const journal = new Journal(environment);
    await snapshotRootFileSystem(context);
    await finishKilledRun(environment, journal, context);
    context.onIntent = (intended): void => journal.note(intended);
    const before = await currentSnapshot(environment, context.host);
    let succeeded = false;
    try {
      const result = await run(context);
      succeeded = result.errors.length === 0;
      return result;
    } finally {
      const { changes } = context;
      if (changes.length > 0) writeState(environment, withChanges(readState(environment), changes));
      // Keep the journal after Ctrl-C: the next run needs it to find half-installed packages.
      if (!isInterrupted()) journal.close();
      await addToHistory(environment, { command, succeeded, before }, context);
    }
  });
}
