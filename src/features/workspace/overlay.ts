import path from 'node:path';
import { TueError } from '../../base/error.js';
import { matchNames } from '../../base/glob.js';
import { groupBy, reachable, reversed, type Edges } from '../../base/graph.js';
import { didYouMean } from '../../base/suggest.js';
import { someOf } from '../../base/text.js';
import { allPlaces, clean, type Build, type Packages } from '../build/index.js';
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

async function changedPackages(
  { dirs }: Packages,
  base: string,
  host: Host,
): Promise<Map<string, string>> {
  const changed = new Map<string, string>();
  const real = [...dirs].map(([name, dir]) => ({ name, dir: realPath(dir) ?? dir }));
  const without: string[] = [];
  const byClone = groupBy(real, ({ dir }) => enclosingClone(dir));
  for (const [clone, packages] of byClone) {
    const files = clone === undefined ? [] : await changedFiles(new Git(host, clone), base);
    if (!files) without.push(path.basename(clone ?? ''));
    for (const { name, dir } of packages) {
      const own = (files ?? [])
        .filter((file) => isInside(file, dir))
        .map((file) => path.relative(dir, file));
      if (clone === undefined) changed.set(name, 'it is in no git repository');
      else if (own.length > 0) changed.set(name, `it differs from ${base} in ${someOf(own, 2)}`);
    }
  }
  if (without.length === byClone.size)
    throw new TueError('source', `no repository of the workspace has a branch '${base}'`);
  if (without.length > 0)
    host.reporter.warn(
      `these have no branch '${base}', and count as unchanged: ${someOf(without)}`,
    );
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
  const [kept, dropped] = [matching(request.include), matching(request.exclude)];
  for (const name of [...chosen.keys()])
    if (dropped.includes(name) || (kept.length > 0 && !kept.includes(name))) chosen.delete(name);
  for (const name of matching(request.add)) if (!chosen.has(name)) chosen.set(name, 'you added it');

  const isAbsent = (name: string): boolean => !chosen.has(name) && !isProvided(name, host);
  if (request.missing)
    spread(
      chosen.keys(),
      graph,
      (via) => `${via} depends on it, and nothing else provides it`,
      isAbsent,
    );
  const absent = [
    ...new Set([...chosen.keys()].flatMap((name) => [...(graph.get(name) ?? [])])),
  ].filter(isAbsent);
  if (absent.length > 0)
    host.reporter.warn(
      `no underlay or binary provides ${someOf(absent)}; --missing adds these to the overlay`,
    );
  return chosen;
}

/**
 * Makes it the workspace's overlay; none means the whole workspace. A package that leaves would hide the underlay's,
 * and one that stays has found its dependencies in the wrong place, so both are cleaned. Returns those.
 */
export function setOverlay(
  { environment, overlay: old }: Build,
  { dirs, graph }: Packages,
  next: Overlay | undefined,
  dryRun: boolean,
): string[] {
  const namesIn = (some?: readonly { name: string }[]): Set<string> =>
    new Set(some?.map(({ name }) => name) ?? dirs.keys());
  const [before, after] = [namesIn(old), namesIn(next?.packages)];
  const moved = [...new Set([...before, ...after])].filter(
    (name) => before.has(name) !== after.has(name),
  );
  const outdated = [...reachable(reversed(graph), moved)].filter(
    (name) => allPlaces(environment).flatMap((places) => clean(places, [name], dryRun)).length > 0,
  );
  if (!dryRun && next) writeStored(environment.overlayFile, next);
  if (!dryRun && !next) remove(environment.overlayFile);
  return outdated.sort();
}
