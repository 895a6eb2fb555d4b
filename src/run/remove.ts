import { TueError, TueErrors } from '../base/error.js';
import { matchNames } from '../base/glob.js';
import { reversed, type Edges } from '../base/graph.js';
import { didYouMean } from '../base/suggest.js';
import { someOf } from '../base/text.js';
import type { Environment } from '../environment/environment.js';
import {
  installedTargets,
  markInstalled,
  recordedEdges,
} from '../environment/records/installed.js';
import { readState } from '../environment/records/state.js';
import type { Reporter } from '../host/reporter.js';
import type { Change, RunContext } from '../installers/run-context.js';
import { findLeftovers, purge, type Leftover } from './apply/purge.js';
import { narrow, reportOrphans, writeRecords, type Orphans } from './record/record.js';
import { runContextIn } from './context.js';
import { withRecordedRun } from './record/recorded-run.js';
import { requirementsByTarget } from './record/recorded-requirements.js';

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

function select(
  patterns: readonly string[],
  installed: readonly string[],
  recorded: Edges,
): string[] {
  const notInstalled = (name: string): TueError => {
    const dependants = reversed(recorded).get(name);
    const hint = dependants
      ? `It is there because of ${someOf(dependants)}; see 'tue-get why ${name}'.`
      : didYouMean(name, installed);
    return new TueError(
      'unknown-target',
      `'${name}' is not one of the targets that you installed`,
      { hint },
    );
  };
  const errors = patterns
    .filter((pattern) => matchNames(pattern, installed).length === 0)
    .map(notInstalled);
  if (errors.length > 0) throw new TueErrors(errors);
  return [...new Set(patterns.flatMap((pattern) => matchNames(pattern, installed)))];
}

async function removeNow(
  environment: Environment,
  { patterns, dryRun, confirmPurge }: RemoveRequest,
  context: RunContext,
): Promise<Removal> {
  const { reporter } = context.host;
  const [installed, recorded, before] = [
    installedTargets(environment),
    recordedEdges(environment),
    readState(environment),
  ];
  const removed = select(patterns, installed, recorded);
  const known = {
    ...before,
    wants: Object.fromEntries(await requirementsByTarget(environment, reporter, before)),
  };
  const { edges, state, orphans } = narrow(
    recorded,
    known,
    installed.filter((name) => !removed.includes(name)),
  );
  const leftovers = confirmPurge
    ? await findLeftovers(environment, state, Object.values(state.wants).flat(), context)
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
  const errors = dryRun ? [] : await purge(environment, leftovers, context);
  return { removed, orphans: left, leftovers, changes: context.changes, errors };
}

/** Takes targets out of the records and the shell's setup. It needs no recipe, so it works for a deleted target too. */
export async function removeTargets(
  environment: Environment,
  request: RemoveRequest,
  reporter: Reporter,
): Promise<Removal> {
  const work = (context: RunContext): Promise<Removal> => removeNow(environment, request, context);
  if (request.dryRun) return work(await runContextIn(environment, reporter));
  return withRecordedRun(
    environment,
    ['remove', ...request.patterns, ...(request.confirmPurge ? ['--purge'] : [])],
    reporter,
    work,
  );
}
