import path from 'node:path';
import { TueError } from '../../base/error.js';
import { matchNames } from '../../base/glob.js';
import { groupBy, reachable, reversed, type Edges } from '../../base/graph.js';
import type { Planned } from '../../base/planned.js';
import { didYouMean } from '../../base/suggest.js';
import { someOf } from '../../base/text.js';
import { allPlaces, planClean, type Build, type Packages } from '../build/index.js';
import { writeStored } from '../../environment/records/stored.js';
import { exists, realPath, remove } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import type { Overlay } from '../../schema/overlay.js';
import { enclosingClone } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';

export interface OverlayRequest {
  base: string;
  upstream: boolean;
  downstream: boolean;
  /** Patterns. With any, only matching packages stay. */
  include: readonly string[];
  exclude: readonly string[];
  /** Patterns of packages that are in, whatever the filters say. */
  add: readonly string[];
  missing: boolean;
}

/** Committed or not, against the branch as the remote has it, since binaries are made from that. */
async function changedFiles(git: Git, base: string): Promise<string[] | undefined> {
  const commit = base.startsWith('-')
    ? undefined
    : ((await git.commitOf(`refs/remotes/origin/${base}`)) ?? (await git.commitOf(base)));
  if (commit === undefined) return undefined;
  const files = [
    ...(await git.list(['diff', '--name-only', '--no-renames', '-z', commit, '--'])),
    ...(await git.list(['ls-files', '--others', '--exclude-standard', '-z'])),
  ];
  return files.map((file) => path.join(git.dir, file));
}

/** The packages that differ from the base, each with the reason in words. */
async function changedPackages(
  { dirs }: Packages,
  base: string,
  host: Host,
): Promise<Map<string, string>> {
  const changed = new Map<string, string>();
  const packages = [...dirs].map(([name, dir]) => ({ name, dir: realPath(dir) ?? dir }));
  const byClone = groupBy(packages, ({ dir }) => enclosingClone(dir));
  const withoutBase: string[] = [];
  for (const [clone, members] of byClone) {
    if (clone === undefined) {
      for (const { name } of members) changed.set(name, 'it is in no git repository');
      continue;
    }
    const files = await changedFiles(new Git(host, clone), base);
    if (!files) {
      withoutBase.push(path.basename(clone));
      continue;
    }
    for (const { name, dir } of members) {
      const own = files.filter((file) => isInside(file, dir));
      const shown = own.map((file) => path.relative(dir, file));
      if (shown.length > 0) changed.set(name, `it differs from ${base} in ${someOf(shown, 2)}`);
    }
  }
  if (withoutBase.length === byClone.size) {
    throw new TueError('source', `no repository of the workspace has a branch '${base}'`);
  }
  if (withoutBase.length > 0) {
    const names = someOf(withoutBase);
    host.reporter.warn(`these have no branch '${base}', and count as unchanged: ${names}`);
  }
  return changed;
}

function isProvided(name: string, { variables }: Host): boolean {
  const prefixes = [
    variables.AMENT_PREFIX_PATH,
    variables.CMAKE_PREFIX_PATH,
    '/usr/local',
    '/usr',
  ].flatMap((list) => list?.split(':') ?? []);
  return prefixes.some((prefix) => prefix !== '' && exists(path.join(prefix, 'share', name)));
}

/** Each package of the overlay, and why it is in. */
export async function chooseOverlay(
  packages: Packages,
  request: OverlayRequest,
  host: Host,
): Promise<Map<string, string>> {
  const { dirs, graph } = packages;
  const matching = (patterns: readonly string[]): string[] =>
    patterns.flatMap((pattern) => {
      const found = matchNames(pattern, [...dirs.keys()]);
      if (found.length > 0) return found;
      throw new TueError('unknown-target', `the workspace has no package '${pattern}'`, {
        hint: didYouMean(pattern, dirs.keys()),
      });
    });
  const chosen = await changedPackages(packages, request.base, host);
  const spread = (
    from: Iterable<string>,
    edges: Edges,
    why: (via: string) => string,
    admits: (name: string) => boolean = () => true,
  ): void => {
    const reached = new Set(from);
    for (const via of reached) {
      for (const name of [...(edges.get(via) ?? [])].filter(admits)) {
        if (!chosen.has(name)) chosen.set(name, why(via));
        reached.add(name);
      }
    }
  };
  const changed = [...chosen.keys()];
  if (request.upstream) spread(changed, graph, (via) => `${via} depends on it`);
  if (request.downstream) spread(changed, reversed(graph), (via) => `it depends on ${via}`);
  const included = matching(request.include);
  const excluded = matching(request.exclude);
  for (const name of [...chosen.keys()]) {
    const isIncluded = included.length === 0 || included.includes(name);
    if (!isIncluded || excluded.includes(name)) chosen.delete(name);
  }
  for (const name of matching(request.add)) {
    if (!chosen.has(name)) chosen.set(name, 'you added it');
  }

  const isAbsent = (name: string): boolean => !chosen.has(name) && !isProvided(name, host);
  if (request.missing) {
    const why = (via: string): string => `${via} depends on it, and nothing else provides it`;
    spread(chosen.keys(), graph, why, isAbsent);
  }
  const dependencies = new Set([...chosen.keys()].flatMap((name) => [...(graph.get(name) ?? [])]));
  const absent = [...dependencies].filter(isAbsent);
  if (absent.length > 0) {
    const hint = '--missing adds these to the overlay';
    host.reporter.warn(`no underlay or binary provides ${someOf(absent)}; ${hint}`);
  }
  return chosen;
}

/**
 * Plans a change of the overlay. No overlay means the whole workspace.
 * The outcome names the packages whose build results go. A package that leaves would hide that of
 * the underlay, and a package that stays has found its dependencies in the wrong place.
 */
export function planOverlay(
  { environment, overlay: old }: Build,
  { dirs, graph }: Packages,
  overlay: Overlay | undefined,
): Planned<string[]> {
  const namesIn = (members?: readonly { name: string }[]): Set<string> =>
    new Set(members?.map(({ name }) => name) ?? dirs.keys());
  const before = namesIn(old);
  const after = namesIn(overlay?.packages);
  const moved = [...before, ...after].filter((name) => before.has(name) !== after.has(name));
  const affected = [...reachable(reversed(graph), moved)].sort();
  const profiles = allPlaces(environment);
  const outdated = affected.filter((name) =>
    profiles.some((places) => planClean(places, [name]).outcome.length > 0),
  );
  return {
    outcome: outdated,
    apply() {
      for (const places of profiles) planClean(places, outdated).apply();
      if (overlay) writeStored(environment.overlayFile, overlay);
      else remove(environment.overlayFile);
    },
  };
}
