import { TueError, TueErrors } from '../base/error.js';
import { matchNames } from '../base/glob.js';
import { reversed, type Edges } from '../base/graph.js';
import { didYouMean } from '../base/suggest.js';
import { someOf } from '../base/text.js';
import type { Environment } from '../environment/environment.js';
import { installedTargets, markInstalled, recordedEdges } from '../environment/records.js';
import { readState } from '../environment/state.js';
import type { Reporter } from '../host/reporter.js';
import type { Change, System } from '../installers/machine.js';
import { findLeftovers, purge, type Leftover } from './purge.js';
import { narrow, reportOrphans, writeRecords, type Orphans } from './record.js';
import { systemIn } from './session.js';
import { transact } from './transaction.js';
import { wantsByTarget } from './wants.js';

export interface RemoveRequest {
  patterns: readonly string[];
  dryRun: boolean;
  /** Present for a purge: shows what would go, and says whether it may. */
  confirmPurge?: (leftovers: readonly Leftover[]) => Promise<boolean>;
}

export interface Removal {
  removed: string[];
  orphans: Orphans;
  leftovers: Leftover[];
  changes: readonly Change[];
  errors: TueError[];
}

function select(patterns: readonly string[], installed: readonly string[], recorded: Edges): string[] {
  const notInstalled = (name: string): TueError => {
    const dependants = reversed(recorded).get(name);
    const hint = dependants
      ? `It is there because of ${someOf(dependants)}; see 'tue-get why ${name}'.`
      : didYouMean(name, installed);
    return new TueError('unknown-target', `'${name}' is not one of the targets that you installed`, { hint });
  };
  const errors = patterns.filter((pattern) => matchNames(pattern, installed).length === 0).map(notInstalled);
  if (errors.length > 0) throw new TueErrors(errors);
  return [...new Set(patterns.flatMap((pattern) => matchNames(pattern, installed)))];
}

async function removeNow(
  environment: Environment,
  { patterns, dryRun, confirmPurge }: RemoveRequest,
  system: System,
): Promise<Removal> {
  const { reporter } = system.host;
  const [installed, recorded, before] = [
    installedTargets(environment),
    recordedEdges(environment),
    readState(environment),
  ];
  const removed = select(patterns, installed, recorded);
  const known = { ...before, wants: Object.fromEntries(await wantsByTarget(environment, reporter, before)) };
  const { edges, state, orphans } = narrow(
    recorded,
    known,
    installed.filter((name) => !removed.includes(name)),
  );
  const leftovers = confirmPurge
    ? await findLeftovers(environment, state, Object.values(state.wants).flat(), system)
    : [];
  if (confirmPurge && !(await confirmPurge(leftovers))) {
    throw new TueError('environment', 'the purge was not confirmed, so nothing has changed', {
      hint: 'Without a terminal, confirm it with --yes.',
    });
  }
  if (!dryRun) {
    for (const name of removed) markInstalled(environment, name, false);
    writeRecords(environment, edges, state);
  }
  for (const name of removed.filter((other) => edges.has(other)))
    reporter.info('other targets still need it, so it stays as a dependency', name);
  const isUnlisted = (name: string): boolean => !leftovers.some((one) => one.name === name);
  const left = { ...orphans, targets: orphans.targets.filter((name) => !removed.includes(name)) };
  reportOrphans(
    { ...left, clones: left.clones.filter(isUnlisted), links: left.links.filter(isUnlisted) },
    environment,
    reporter,
  );
  const errors = dryRun ? [] : await purge(environment, leftovers, system);
  return { removed, orphans: left, leftovers, changes: system.changes, errors };
}

/** Takes targets out of the records and the shell's setup. It needs no recipe, so it works for a deleted target too. */
export async function removeTargets(
  environment: Environment,
  request: RemoveRequest,
  reporter: Reporter,
): Promise<Removal> {
  const work = (system: System): Promise<Removal> => removeNow(environment, request, system);
  if (request.dryRun) return work(await systemIn(environment, reporter));
  return transact(
    environment,
    ['remove', ...request.patterns, ...(request.confirmPurge ? ['--purge'] : [])],
    reporter,
    work,
  );
}
