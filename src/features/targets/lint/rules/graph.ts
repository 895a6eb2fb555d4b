import { append, groupBy } from '../../../../base/graph.js';
import { KINDS } from '../../../../installers/kinds.js';
import { makePlan, stepsOf } from '../../../../resolver/plan.js';
import { chainOf, type RecipeStep } from '../../../../resolver/step.js';
import { isTaken, type Branch } from '../../../../schema/branches.js';
import { checkoutOf } from '../../../../schema/entries.js';
import { cloneLocation } from '../../../../vcs/url.js';
import type { Hit, Rule } from '../rule.js';
import type { Survey } from '../survey.js';

/** Each name that some branch has, and one that none has. */
function choicesIn(branches: readonly Branch[]): string[] {
  return [...new Set(['default', ...branches.flatMap(({ name }) => name ?? [])])];
}

/** The walk of an install finds them, for each OS in turn. */
function cyclesIn({ branches, otherBranches, targets }: Survey): Hit[] {
  const own = new Set(targets.map(({ name }) => name));
  const edges = [...branches, ...otherBranches].filter(({ entry }) => entry.type === 'target');
  return choicesIn(edges).flatMap((os) => {
    const steps = new Map<string, (RecipeStep & { kind: 'depend' })[]>();
    for (const { entry, target } of edges.filter((branch) => isTaken(branch, os))) {
      if (entry.type === 'target') {
        append(steps, target.name, {
          kind: 'depend',
          name: entry.name,
          now: false,
          origin: entry.origin,
        });
      }
    }
    const plan = makePlan(
      {
        kinds: KINDS,
        target: (name) => ({ ignored: false, steps: steps.get(name) ?? [] }),
        dependenciesOf: () => [],
      },
      targets.map(({ name }) => name),
    );
    // Where another layer closes the cycle, the last of this repository's entries in it stands for it.
    return stepsOf(plan, 'warning').flatMap(({ origin, message, visit }) => {
      const first = steps.get(visit.target)?.find((step) => step.origin === origin)?.name ?? '';
      const chain = chainOf(visit);
      const cycle = [...chain.slice(chain.lastIndexOf(first)), first];
      const at = cycle.slice(0, -1).findLastIndex((name) => own.has(name));
      const place = steps.get(cycle[at] ?? '')?.find(({ name }) => name === cycle[at + 1])?.origin;
      return place ? [{ origin: place, message }] : [];
    });
  });
}

function conflictsIn({ branches, otherBranches, targets }: Survey): Hit[] {
  const own = new Set(targets);
  const pins = [...branches, ...otherBranches].flatMap((branch) => {
    const source = checkoutOf(branch.entry);
    return source?.version === undefined
      ? []
      : [{ ...branch, version: source.version, clone: source.path ?? cloneLocation(source.url) }];
  });
  return [...groupBy(pins, ({ clone }) => clone).values()].flatMap((same) =>
    choicesIn(same).flatMap((distro) => {
      const taken = same.filter((pin) => isTaken(pin, distro));
      return taken.flatMap((pin) => {
        const other = taken.find(({ version }) => version !== pin.version);
        if (!other || !own.has(pin.target)) return [];
        const message = `wants ${pin.clone} at ${pin.version}, and ${other.target.name} wants it at ${other.version}`;
        return [{ origin: pin.locate('version'), message }];
      });
    }),
  );
}

export const GRAPH_RULES: readonly Rule[] = [
  {
    name: 'missing-target',
    severity: 'error',
    summary: 'An entry names a target that does not exist',
    check: ({ branches, catalog }) =>
      branches.flatMap(({ entry }) => {
        if (entry.type !== 'target' || catalog.has(entry.name)) return [];
        const { message, context } = catalog.unknown(entry.name);
        const suggestion = context.meant === undefined ? undefined : context.hint;
        return [{ origin: entry.origin, message, suggestion }];
      }),
  },
  { name: 'cycle', severity: 'warning', summary: 'Targets depend on each other', check: cyclesIn },
  {
    name: 'version-conflict',
    severity: 'warning',
    summary: 'One repository is wanted at two versions on one distro',
    check: conflictsIn,
  },
];
