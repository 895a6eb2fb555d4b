import path from 'node:path';
import { TueError, type Origin } from '../../base/error.js';
import { reversed, type Edges } from '../../base/graph.js';
import { didYouMean } from '../../base/suggest.js';
import type { Environment } from '../../environment/environment.js';
import { installedTargets, recordedEdges } from '../../environment/records/installed.js';
import { layersOf } from '../../environment/targets/layers.js';
import { cachedRosData } from '../../environment/targets/ros-data.js';
import { Catalog } from '../../resolver/catalog.js';
import { isUrl } from '../../ros/data-files.js';
import { layerNames } from './show.js';
import { requirementsByTarget } from '../../run/record/recorded-requirements.js';
import type { Reporter } from '../../host/reporter.js';
import type { StoredRequirement } from '../../schema/state.js';

export interface Reason {
  /** `target`, or an installer's kind. */
  kind: string;
  name: string;
  /** The target itself, or the one that asks for the package. */
  target: string;
  origin?: Origin;
  /** The layers that have that target, the winner first. */
  layers?: string[];
  requested: boolean;
  wantedBy: string[];
  /** The shortest way from each target that the user installed. */
  chains: string[][];
}

const MOST_CHAINS = 20;

function chainsTo(target: string, dependants: Edges, installed: ReadonlySet<string>): string[][] {
  const towards = new Map<string, string | undefined>([[target, undefined]]);
  for (const name of towards.keys())
    for (const dependant of dependants.get(name) ?? [])
      if (!towards.has(dependant)) towards.set(dependant, name);
  const roots = [...towards.keys()].filter((name) => installed.has(name)).slice(0, MOST_CHAINS);
  return roots.map((root) => {
    const chain: string[] = [];
    for (let name: string | undefined = root; name !== undefined; name = towards.get(name))
      chain.push(name);
    return chain;
  });
}

/** What a user would call it: without a version range, or the folders above it. */
function shortName({ kind, name }: StoredRequirement): string {
  if (name.startsWith('/')) return path.basename(name);
  return kind === 'ppa' || name.includes('://')
    ? name
    : (/[\w.+-]+/.exec(name.replace(/(^|\s)-\S+/g, ''))?.[0] ?? name);
}

export async function why(
  environment: Environment,
  name: string,
  reporter: Reporter,
): Promise<Reason[]> {
  const edges = recordedEdges(environment);
  const dependants = reversed(edges);
  const catalog = new Catalog(layersOf(environment), cachedRosData(environment));
  const installed = new Set(installedTargets(environment));
  const about = (
    target: string,
  ): Pick<Reason, 'target' | 'layers' | 'requested' | 'wantedBy' | 'chains'> => ({
    target,
    layers: layerNames(catalog, target),
    requested: installed.has(target),
    wantedBy: dependants.get(target) ?? [],
    chains: chainsTo(target, dependants, installed),
  });

  const wants = [...(await requirementsByTarget(environment, reporter))].flatMap(([target, some]) =>
    some.map((requirement) => ({ target, want: requirement })),
  );
  const reasons: Reason[] = [
    ...(edges.has(name) ? [{ kind: 'target', name, ...about(name) }] : []),
    ...wants
      .filter(
        ({ want: requirement }) =>
          requirement.name === name || shortName(requirement).toLowerCase() === name.toLowerCase(),
      )
      .map(({ target, want: requirement }) => ({
        kind: requirement.kind,
        name: requirement.name,
        origin: {
          file: isUrl(requirement.file)
            ? requirement.file
            : path.resolve(environment.dir, requirement.file),
          line: requirement.line,
        },
        ...about(target),
      })),
  ];
  if (reasons.length > 0) return reasons;
  throw new TueError('unknown-target', `no installed target is, or asks for, '${name}'`, {
    hint: didYouMean(name, [
      ...edges.keys(),
      ...wants.map(({ want: requirement }) => shortName(requirement)),
    ]),
  });
}
