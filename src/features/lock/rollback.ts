import path from 'node:path';
import { TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { someOf, sortedUnique } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { readHistory } from '../../environment/records/history.js';
import { Places } from '../../environment/places.js';
import { takeSnapshot } from '../../environment/records/snapshot.js';
import { readState } from '../../environment/records/state.js';
import { isDirectory, linkDestination, lstat, writeLink } from '../../host/files.js';
import type { Reporter } from '../../host/reporter.js';
import type { RunContext } from '../../installers/run-context.js';
import { planAndApply, type RunResult } from '../../run/plan-and-apply.js';
import { runContextIn } from '../../run/context.js';
import { withRecordedRun } from '../../run/record/recorded-run.js';
import { allRequirements } from '../../run/record/recorded-requirements.js';
import type { HistoryEntry, Standing } from '../../schema/snapshot.js';
import { restoring, shortfall, type RestoreOptions } from './restore.js';

/** The state after run `number` (0: before the first), or else before the last run; and the runs since. */
function goalOf(
  environment: Environment,
  number?: number,
): { goal: Standing; since: HistoryEntry[] } {
  const history = readHistory(environment);
  const numbered = (wanted: number): HistoryEntry | undefined =>
    history.find((run) => run.number === wanted);
  const goal =
    number === undefined
      ? history.at(-1)?.before
      : number === 0
        ? numbered(1)?.before
        : numbered(number)?.after;
  if (goal)
    return {
      goal,
      since:
        number === undefined ? history.slice(-1) : history.filter((run) => run.number > number),
    };
  throw new TueError(
    'environment',
    history.length > 0 ? `there is no run ${number}` : 'no run has changed this environment yet',
    { hint: "See 'tue-get history'." },
  );
}

function reportWhatStays(since: readonly HistoryEntry[], goal: Standing, reporter: Reporter): void {
  const stays = since
    .flatMap(({ changes }) => changes)
    .filter(
      ({ kind, name }) =>
        kind !== 'link' && kind !== 'checkout' && !name.endsWith('/.env/layers.json'),
    );
  for (const [what, changes] of groupBy(stays, ({ verb, kind }) => `${verb} ${kind}`)) {
    reporter.warn(
      `cannot undo: ${what} ${someOf(sortedUnique(changes.map(({ name }) => name)), 30)}`,
    );
  }
  const scripts = sortedUnique(since.flatMap((run) => run.scripts));
  if (scripts.length > 0)
    reporter.warn(`cannot undo what these scripts did: ${someOf(scripts, 30)}`);
  if (goal.targets.commit === null)
    reporter.info('the targets are in no git repository, so the recipes stay as they are');
}

/** Recipes in a plain folder do not go back, and may now link a package from elsewhere. */
function restoreLinks(
  environment: Environment,
  { links }: Standing,
  { host, changes }: RunContext,
): void {
  const places = new Places(environment, host);
  for (const [name, place] of Object.entries(links)) {
    const [link, destination] = [
      path.join(environment.workspaceDir, 'src', path.basename(name)),
      places.at(place),
    ];
    if (
      linkDestination(link) === destination ||
      lstat(link)?.isSymbolicLink() === false ||
      !isDirectory(destination)
    )
      continue;
    writeLink(destination, link);
    changes.push({ verb: 'linked', kind: 'link', name: link });
  }
}

/** `tue-get rollback`. It is a run of its own, so it can be rolled back too. */
export async function rollback(
  environment: Environment,
  number: number | undefined,
  options: RestoreOptions,
  reporter: Reporter,
): Promise<RunResult> {
  const work = async (context: RunContext): Promise<RunResult> => {
    const { goal, since } = goalOf(environment, number);
    const result = await planAndApply(environment, context, restoring(goal, options));
    reportWhatStays(since, goal, reporter);
    if (options.dryRun || result.errors.length > 0) return result;
    restoreLinks(environment, goal, context);
    const errors = shortfall(
      goal,
      await takeSnapshot(
        environment,
        readState(environment),
        await allRequirements(environment, reporter),
        context.host,
      ),
    );
    return { ...result, errors, succeeded: errors.length > 0 ? [] : result.succeeded };
  };
  if (options.dryRun) return work(await runContextIn(environment, reporter));
  return withRecordedRun(
    environment,
    ['rollback', ...(number === undefined ? [] : [`${number}`])],
    reporter,
    work,
  );
}
