import path from 'node:path';
import { groupBy } from '../base/graph.js';
import { maskSecrets } from '../base/secrets.js';
import { plural, someOf, sortedUnique } from '../base/text.js';
import { kindNamed } from '../installers/kinds.js';
import type { Change } from '../installers/run-context.js';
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

/** One line for each verb and kind. */
export function changeLines(changes: readonly Change[]): string[] {
  return [...groupBy(changes, ({ verb, kind }) => `${verb} ${kind}`).values()].flatMap((same) =>
    same.slice(0, 1).map(({ verb, kind }) => {
      const names = sortedUnique(same.map(({ name }) => name));
      const shown = names.map((name) =>
        kind === 'checkout' || kind === 'link' ? path.basename(name) : name,
      );
      return `  ${verb} ${countOf(names.length, kind)}: ${printable(maskSecrets(someOf(shown)))}`;
    }),
  );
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

export function summaryLines(
  { plan, succeeded, dropped, changes, errors }: RunResult,
  seconds: number,
): string[] {
  const size = paint('dim', `(${plural(plan.edges.size, 'target')}, ${seconds.toFixed(1)} s)`);
  const failed = plan.roots.filter((root) => !succeeded.includes(root));
  const outcome = [
    ...(succeeded.length > 0 ? [`${paint('green', 'Up to date:')} ${someOf(succeeded)}`] : []),
    ...(failed.length > 0 ? [`${paint('red', 'Not finished:')} ${someOf(failed)}`] : []),
  ];
  const lines = changeLines(changes);
  if (dropped.length > 0) {
    lines.unshift(
      `  removed ${plural(dropped.length, 'target')}: ${printable(dropped.join(', '))}`,
    );
  }
  if (outcome.length === 0) {
    return errors.length > 0
      ? []
      : ["No target is installed. Start with 'tue-get install TARGET'.", ...lines];
  }
  return [`${outcome.join('; ')} ${size}`, ...(lines.length > 0 ? lines : ['  nothing changed'])];
}
