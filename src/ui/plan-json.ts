import { reversed } from '../base/graph.js';
import { sortedUnique } from '../base/text.js';
import { KINDS } from '../installers/kinds.js';
import { stepsOf, type Plan } from '../resolver/plan.js';
import { keyOf, type Step } from '../resolver/step.js';
import type { RunResult } from '../run/request.js';
import type { PackageKindName } from '../schema/package-syntax.js';

interface PlannedRepository {
  type: string;
  url: string;
  path: string;
  version: string | null;
}

function placeOf({ visit, origin }: Step): object {
  return { target: visit.target, file: origin?.file, line: origin?.line };
}

export function repositoriesOf(plan: Plan): PlannedRepository[] {
  const byPath = new Map<string, PlannedRepository>();
  for (const { type = 'git', url, path, version } of stepsOf(plan, 'checkout').map(
    ({ repository }) => repository,
  )) {
    byPath.set(path, { type, url, path, version: version ?? byPath.get(path)?.version ?? null });
  }
  return [...byPath.values()];
}

/** The packages of each kind that is installed in batches. Package files show only as steps. */
function packagesOf(plan: Plan): Record<string, string[]> {
  const batched = KINDS.packages.filter(({ order }) => order.deferred !== 'never');
  const namesOf = (kind: PackageKindName): string[] =>
    sortedUnique(stepsOf(plan, kind).map(({ name }) => name));
  return Object.fromEntries(batched.map(({ name }) => [name, namesOf(name)]));
}

/** The documented shape of `--json`. Keys may be added; none may go. */
export function planJson({ environment, platform, plan, pending }: RunResult): object {
  const dependants = reversed(plan.edges);
  const targets = sortedUnique(plan.edges.keys()).map(
    (name) =>
      [
        name,
        {
          dependsOn: sortedUnique(plan.edges.get(name) ?? []),
          wantedBy: sortedUnique(dependants.get(name) ?? []),
        },
      ] as const,
  );
  return {
    environment: { name: environment.name, dir: environment.dir },
    platform,
    requested: plan.roots,
    targets: Object.fromEntries(targets),
    repositories: repositoriesOf(plan),
    links: [
      ...new Map(
        stepsOf(plan, 'link').map(({ name, destination }) => [name, { path: name, destination }]),
      ).values(),
    ],
    packages: packagesOf(plan),
    scripts: sortedUnique(stepsOf(plan, 'script').map(({ name }) => name)),
    steps: plan.stages.flatMap(({ steps }, batch) =>
      steps.map((step) => ({
        type: step.kind,
        name: step.name,
        now: step.kind === 'script' || step.now,
        batch,
        pending: pending && (step.kind === 'script' || pending.has(keyOf(step))),
        ...placeOf(step),
      })),
    ),
  };
}
