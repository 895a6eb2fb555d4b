import path from 'node:path';
import { groupBy } from '../base/graph.js';
import { maskSecrets } from '../base/secrets.js';
import { plural, someOf, sortedUnique } from '../base/text.js';
import { kindNamed } from '../installers/kinds.js';
import type { Change } from '../installers/run-context.js';
import { stepsOf } from '../resolver/plan.js';
import type { RunResult } from '../run/request.js';
import { shortPath } from '../host/paths.js';
import type { Leftover } from '../run/plan/leftovers.js';
import { paint, printable } from './style.js';
import { wrap } from './table.js';

/** For example: 2 system packages */
function countOf(count: number, kind: Change['kind']): string {
  if (kind === 'file') return plural(count, 'file');
  if (kind === 'patch') return plural(count, 'patch', 'patches');
  const { label } = kindNamed(kind);
  return plural(count, label.singular, label.plural);
}

function changeLine({ verb, kind }: Change, same: readonly Change[]): string {
  const names = sortedUnique(same.map(({ name }) => name));
  const isPath = kind === 'checkout' || kind === 'link';
  const shown = isPath ? names.map((name) => path.basename(name)) : names;
  const count = verb === 'linked' ? plural(names.length, 'package') : countOf(names.length, kind);
  return `  ${verb} ${count}: ${printable(maskSecrets(someOf(shown)))}`;
}

/** One line for each verb and kind. */
export function changeLines(changes: readonly Change[]): string[] {
  const lines: string[] = [];
  for (const same of groupBy(changes, ({ verb, kind }) => `${verb} ${kind}`).values()) {
    if (same[0]) lines.push(changeLine(same[0], same));
  }
  return lines;
}

/** What a purge is about to remove, and what it keeps and why. */
export function leftoverLines(leftovers: readonly Leftover[], dir: string): string[] {
  const going = groupBy(
    leftovers.filter(({ kept }) => kept === undefined),
    ({ kind }) => kind,
  );
  const kept = leftovers.flatMap(({ name, kept: why }) =>
    why === undefined ? [] : [`  ${shortPath(name, dir)}: ${why}`],
  );
  return [
    going.size > 0 ? 'To remove:' : 'There is nothing to purge.',
    ...[...going].flatMap(([kind, same]) => [
      `  ${countOf(same.length, kind)}`,
      ...wrap(
        same.map(({ name }) => shortPath(name, dir)),
        4,
      ),
    ]),
    ...(kept.length > 0 ? ['Kept:', ...kept] : []),
  ];
}

/** What a summary needs to know beside the result of the run. */
export interface Circumstances {
  /** The headline of a run that changed something, such as `Updated`. */
  verb: string;
  /** A warning may say that a clone is not up to date. */
  hasWarnings: boolean;
}

function doneLines({ changes, dropped }: RunResult): string[] {
  if (dropped.length === 0) return changeLines(changes);
  const removed = `  removed ${plural(dropped.length, 'target')}: ${printable(dropped.join(', '))}`;
  return [removed, ...changeLines(changes)];
}

/** For a run that succeeded and noted no change. Only a script knows what the script has done. */
function noChangeLine({ plan }: RunResult, isNew: boolean): string {
  const scripts = sortedUnique(stepsOf(plan, 'script').map(({ visit }) => visit.target));
  const ran = `  ran ${plural(scripts.length, 'script')}`;
  if (isNew) return scripts.length > 0 ? ran : '  everything needed was there already';
  return scripts.length > 0 ? `${ran}; apart from that, nothing changed` : '  nothing changed';
}

export function summaryLines(
  result: RunResult,
  seconds: number,
  { verb, hasWarnings }: Circumstances,
): string[] {
  const { plan, succeeded, added = [], named = [], errors } = result;
  const done = doneLines(result);
  const hasFailed = errors.length > 0;
  if (plan.roots.length === 0) {
    return hasFailed ? done : ["No target is installed. Start with 'tue install TARGET'.", ...done];
  }

  const isNew = added.length > 0;
  const unchanged = hasWarnings ? 'Finished with warnings' : 'Up to date';
  const headline = done.length > 0 || isNew ? verb : unchanged;
  const failed = plan.roots.filter((root) => !succeeded.includes(root));
  const outcomes: string[] = [];
  const shown = printable(someOf(named.length > 0 ? sortedUnique(named) : succeeded));
  if (succeeded.length > 0) outcomes.push(`${paint('green', `${headline}:`)} ${shown}`);
  if (failed.length > 0) outcomes.push(`${paint('red', 'Not finished:')} ${someOf(failed)}`);
  // A failed script or package manager may have left changes that nobody noted.
  if (done.length === 0 && !hasFailed) done.push(noChangeLine(result, isNew));
  const size = paint('dim', `(${plural(plan.edges.size, 'target')}, ${seconds.toFixed(1)} s)`);
  return [`${outcomes.join('; ')} ${size}`, ...done];
}
