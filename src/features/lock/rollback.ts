import path from 'node:path';
import { TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { someOf, sortedUnique } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { Places } from '../../environment/places.js';
import { readHistory } from '../../environment/records/history.js';
import { openEnvironment } from '../../environment/registry.js';
import { isOnBuiltInTargets } from '../../environment/targets/catalogs.js';
import { isDirectory, linkDestination, lstat, writeLink } from '../../host/files.js';
import type { Reporter } from '../../host/reporter.js';
import type { RunContext } from '../../installers/run-context.js';
import { runContextIn } from '../../run/context.js';
import { previewRun } from '../../run/preview.js';
import { currentSnapshot, withRecordedRun } from '../../run/record/recorded-run.js';
import type { RunResult } from '../../run/request.js';
import { performRun } from '../../run/run.js';
import type { HistoryEntry, Standing } from '../../schema/snapshot.js';
import { restoring, shortfall, unlessMissed, type RestoreOptions } from './restore.js';

export interface RollbackRequest extends RestoreOptions {
  env?: string;
  /** Go to the state after this run; 0 is before the first run. If absent, undo the last run. */
  number?: number;
}

interface Goal {
  snapshot: Standing;
  /** The runs that the rollback undoes. */
  undone: HistoryEntry[];
}

const MOST_NAMES = 30;

function snapshotFor(history: readonly HistoryEntry[], number?: number): Standing | undefined {
  if (number === undefined) return history.at(-1)?.before;
  if (number === 0) return history.find((run) => run.number === 1)?.before;
  return history.find((run) => run.number === number)?.after;
}

function goalOf(environment: Environment, { number }: RollbackRequest): Goal {
  const history = readHistory(environment);
  const snapshot = snapshotFor(history, number);
  if (!snapshot) {
    const message =
      history.length > 0 ? `there is no run ${number}` : 'no run has changed this environment yet';
    throw new TueError('environment', message, { hint: "See 'tue-get history'." });
  }
  if (number === undefined) return { snapshot, undone: history.slice(-1) };
  return { snapshot, undone: history.filter((run) => run.number > number) };
}

function canBeUndone({ kind, name }: HistoryEntry['changes'][number]): boolean {
  return kind === 'link' || kind === 'checkout' || name.endsWith('/.env/layers.json');
}

function reportWhatStays(
  environment: Environment,
  { snapshot, undone }: Goal,
  reporter: Reporter,
): void {
  const staying = undone.flatMap(({ changes }) => changes).filter((one) => !canBeUndone(one));
  for (const [what, changes] of groupBy(staying, ({ verb, kind }) => `${verb} ${kind}`)) {
    const names = sortedUnique(changes.map(({ name }) => name));
    reporter.warn(`cannot undo: ${what} ${someOf(names, MOST_NAMES)}`);
  }
  const scripts = sortedUnique(undone.flatMap((run) => run.scripts));
  if (scripts.length > 0) {
    reporter.warn(`cannot undo what these scripts did: ${someOf(scripts, MOST_NAMES)}`);
  }
  if (snapshot.targets.commit === null && !isOnBuiltInTargets(environment)) {
    reporter.info('the targets are in no git repository, so the recipes stay as they are');
  }
}

/** Recipes in a plain folder do not go back, so they may now link a package from elsewhere. */
function restoreLinks(environment: Environment, { links }: Standing, context: RunContext): void {
  const places = new Places(environment, context.host);
  for (const [name, place] of Object.entries(links)) {
    const link = path.join(environment.workspaceDir, 'src', path.basename(name));
    const destination = places.at(place);
    const isRealFile = lstat(link)?.isSymbolicLink() === false;
    if (isRealFile || linkDestination(link) === destination || !isDirectory(destination)) continue;
    writeLink(destination, link);
    context.changes.push({ verb: 'linked', kind: 'link', name: link });
  }
}

/** `tue-get rollback`. It is a run of its own, so it can be rolled back too. */
export function rollback(request: RollbackRequest, reporter: Reporter): Promise<RunResult> {
  const { env, number } = request;
  const environment = openEnvironment(env);
  const command = number === undefined ? ['rollback'] : ['rollback', `${number}`];
  return withRecordedRun(environment, command, reporter, async (context) => {
    const goal = goalOf(environment, request);
    const result = await performRun(environment, context, restoring(goal.snapshot, request));
    reportWhatStays(environment, goal, reporter);
    if (result.errors.length > 0) return result;
    restoreLinks(environment, goal.snapshot, context);
    const found = await currentSnapshot(environment, context.host);
    return unlessMissed(result, shortfall(goal.snapshot, found));
  });
}

export async function previewRollback(
  request: RollbackRequest,
  reporter: Reporter,
): Promise<RunResult> {
  const environment = openEnvironment(request.env);
  const context = await runContextIn(environment, reporter);
  const goal = goalOf(environment, request);
  const result = await previewRun(environment, context, restoring(goal.snapshot, request));
  reportWhatStays(environment, goal, reporter);
  return result;
}
