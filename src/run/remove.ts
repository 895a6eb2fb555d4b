// `tue-get remove`. It reads no recipe, so it also works for a target that has been deleted.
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
  writeEdges,
} from '../environment/records/installed.js';
import { readState, writeState } from '../environment/records/state.js';
import { writeTargetSetup } from '../environment/records/target-setup.js';
import type { Reporter } from '../host/reporter.js';
import type { Change, RunContext } from '../installers/run-context.js';
import { purge } from './apply/purge.js';
import { runContextIn } from './context.js';
import { findLeftovers, type Leftover } from './plan/leftovers.js';
import {
  narrow,
  orphansBetween,
  reportOrphans,
  type Orphans,
  type Records,
} from './record/orphans.js';
import { requirementsByTarget } from './record/recorded-requirements.js';
import { withRecordedRun } from './record/recorded-run.js';

export interface RemoveRequest {
  patterns: readonly string[];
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

function notInstalled(name: string, installed: readonly string[], edges: Edges): TueError {
  const dependants = reversed(edges).get(name);
  const hint = dependants
    ? `It is there because of ${someOf(dependants)}; see 'tue-get why ${name}'.`
    : didYouMean(name, installed);
  const message = `'${name}' is not one of the targets that you installed`;
  return new TueError('unknown-target', message, { hint });
}

function select(patterns: readonly string[], installed: readonly string[], edges: Edges): string[] {
  const unmatched = patterns.filter((pattern) => matchNames(pattern, installed).length === 0);
  const errors = unmatched.map((pattern) => notInstalled(pattern, installed, edges));
  if (errors.length > 0) throw new TueErrors(errors);
  return [...new Set(patterns.flatMap((pattern) => matchNames(pattern, installed)))];
}

/** Changes nothing. `after` has the records as they will be. */
async function planRemoval(
  environment: Environment,
  { patterns, confirmPurge }: RemoveRequest,
  context: RunContext,
): Promise<{ removal: Removal; after: Records }> {
  const installed = installedTargets(environment);
  const edges = recordedEdges(environment);
  const state = readState(environment);
  const removed = select(patterns, installed, edges);
  const requirements = await requirementsByTarget(environment, context.host.reporter, state);
  const before = { edges, state: { ...state, wants: Object.fromEntries(requirements) } };
  const staying = installed.filter((name) => !removed.includes(name));
  const after = narrow(before, staying);

  const leftovers = confirmPurge ? await findLeftovers(environment, after.state, context) : [];
  if (confirmPurge && !(await confirmPurge(leftovers))) {
    throw new TueError('environment', 'the purge was not confirmed, so nothing has changed', {
      hint: 'Without a terminal, confirm it with --yes.',
    });
  }
  const orphans = orphansBetween(before, after);
  orphans.targets = orphans.targets.filter((name) => !removed.includes(name));
  return { removal: { removed, orphans, leftovers, changes: context.changes, errors: [] }, after };
}

function reportWhatStays(
  { removed, orphans, leftovers }: Removal,
  after: Records,
  environment: Environment,
  reporter: Reporter,
): void {
  for (const name of removed.filter((target) => after.edges.has(target))) {
    reporter.info('other targets still need it, so it stays as a dependency', name);
  }
  // A purge has listed its leftovers already.
  const isUnlisted = (name: string): boolean => !leftovers.some((one) => one.name === name);
  const clones = orphans.clones.filter(isUnlisted);
  const links = orphans.links.filter(isUnlisted);
  reportOrphans({ ...orphans, clones, links }, environment, reporter);
}

export async function previewRemoval(
  environment: Environment,
  request: RemoveRequest,
  reporter: Reporter,
): Promise<Removal> {
  const context = await runContextIn(environment, reporter);
  const { removal, after } = await planRemoval(environment, request, context);
  reportWhatStays(removal, after, environment, reporter);
  return removal;
}

/** Takes targets out of the records and the shell's setup, and purges if the request says so. */
export function removeTargets(
  environment: Environment,
  request: RemoveRequest,
  reporter: Reporter,
): Promise<Removal> {
  const command = ['remove', ...request.patterns, ...(request.confirmPurge ? ['--purge'] : [])];
  return withRecordedRun(environment, command, reporter, async (context) => {
    const { removal, after } = await planRemoval(environment, request, context);
    for (const name of removal.removed) markInstalled(environment, name, false);
    writeEdges(environment, after.edges);
    writeState(environment, after.state);
    writeTargetSetup(environment, after.edges);
    reportWhatStays(removal, after, environment, reporter);
    return { ...removal, errors: await purge(environment, removal.leftovers, context) };
  });
}
