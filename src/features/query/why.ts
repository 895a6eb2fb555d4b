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
  for (const name of towards.keys()) {
    for (const dependant of dependants.get(name) ?? []) {
      if (!towards.has(dependant)) towards.set(dependant, name);
    }
  }
  const roots = [...towards.keys()].filter((name) => installed.has(name)).slice(0, MOST_CHAINS);
  return roots.map((root) => {
    const chain: string[] = [];
    for (let name: string | undefined = root; name !== undefined; name = towards.get(name)) {
      chain.push(name);
    }
    return chain;
  });
}

/** What a user would call it: without a version range, or the folders above it. */
function shortName({ kind, name }: StoredRequirement): string {
  if (name.startsWith('/')) return path.basename(name);
  if (kind === 'ppa' || name.includes('://')) return name;
  const withoutOptions = name.replace(/(^|\s)-\S+/g, '');
  return /[\w.+-]+/.exec(withoutOptions)?.[0] ?? name;
}

function isCalled(requirement: StoredRequirement, name: string): boolean {
  return requirement.name === name || shortName(requirement).toLowerCase() === name.toLowerCase();
}

function originOf({ file, line }: StoredRequirement, { dir }: Environment): Origin {
  return { file: isUrl(file) ? file : path.resolve(dir, file), line };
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

  const reasons: Reason[] = edges.has(name) ? [{ kind: 'target', name, ...about(name) }] : [];
  const knownNames = [...edges.keys()];
  for (const [target, requirements] of await requirementsByTarget(environment, reporter)) {
    knownNames.push(...requirements.map(shortName));
    for (const requirement of requirements.filter((one) => isCalled(one, name))) {
      const origin = originOf(requirement, environment);
      reasons.push({ kind: requirement.kind, name: requirement.name, origin, ...about(target) });
    }
  }
  if (reasons.length > 0) return reasons;
  throw new TueError('unknown-target', `no installed target is, or asks for, '${name}'`, {
    hint: didYouMean(name, knownNames),
  });
}
