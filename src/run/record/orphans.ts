import { reachable, type Edges } from '../../base/graph.js';
import { someOf } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { namesOf } from '../../environment/records/snapshot.js';
import { lstat } from '../../host/files.js';
import { shortPath } from '../../host/paths.js';
import type { Reporter } from '../../host/reporter.js';
import type { State } from '../../schema/state.js';

/** What no installed target needs any more. It stays on the machine. */
export interface Orphans {
  targets: string[];
  clones: string[];
  links: string[];
}

export interface Records {
  edges: Edges;
  state: State;
}

const MOST_NAMES = 30;

function onlyKeys<Value>(
  record: Record<string, Value>,
  keys: ReadonlySet<string>,
): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).filter(([key]) => keys.has(key)));
}

/** The records with only what the installed targets need. */
export function narrow({ edges, state }: Records, installed: readonly string[]): Records {
  const needed = reachable(edges, installed);
  return {
    edges: new Map([...edges].filter(([name]) => needed.has(name))),
    state: {
      ...state,
      wants: onlyKeys(state.wants, needed),
      followed: onlyKeys(state.followed, new Set(installed)),
    },
  };
}

/** What the earlier records had, and the later records lack. */
export function orphansBetween(earlier: Records, later: Records): Orphans {
  const before = Object.values(earlier.state.wants).flat();
  const after = Object.values(later.state.wants).flat();
  const required = new Set(after.map(({ name }) => name));
  const pathsLeft = (kind: string): string[] =>
    namesOf(before, kind).filter((file) => !required.has(file) && lstat(file));
  return {
    targets: [...earlier.edges.keys()].filter((name) => !later.edges.has(name)).sort(),
    clones: pathsLeft('checkout'),
    links: pathsLeft('link'),
  };
}

export function reportOrphans(orphans: Orphans, { dir }: Environment, reporter: Reporter): void {
  const report = (what: string, names: readonly string[]): void => {
    if (names.length > 0) reporter.info(`${what}: ${someOf(names, MOST_NAMES)}`);
  };
  const short = (file: string): string => shortPath(file, dir);
  report('no longer needed', orphans.targets);
  report('orphaned repositories, left in place', orphans.clones.map(short));
  report('orphaned links in the workspace, left in place', orphans.links.map(short));
}
