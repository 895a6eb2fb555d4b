import path from 'node:path';
import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import type { Environment } from '../../environment/environment.js';
import { chosenName, openEnvironment } from '../../environment/registry.js';
import { isDirectory, isFile, listDirectory, readText, realPath } from '../../host/files.js';
import { isInside, resolveUserPath, shortPath } from '../../host/paths.js';
import type { Source } from '../../vcs/source.js';
import { checkoutsUnder, sourceAt } from '../../vcs/source-types.js';
import { isLocalPath } from '../../vcs/url.js';

/** The file in which a workspace lists the repositories that no recipe brings. wstool reads it too. */
export const WORKSPACE_FILE = '.rosinstall';

/** An environment, or a plain folder. */
export interface Workspace {
  /** What paths are shown from. */
  root: string;
  /** Where the workspace file lies, and what its local names start from: in an environment, `system/src`. */
  sourceDir: string;
  environment?: Environment;
}

export interface Checkout {
  dir: string;
  /** Its path from the root. */
  name: string;
  source: Source;
  /** Whether it holds targets, as opposed to packages. */
  isTargets: boolean;
  /** The version that its recipe or the workspace file asks for. */
  wanted?: string;
  /** The URL that the workspace file gives it. */
  listedUrl?: string;
}

function upwards(dir: string): string[] {
  return dir === '/' ? [dir] : [dir, ...upwards(path.dirname(dir))];
}

/** `--dir`; else `--env`; else a workspace file above the current folder; else the current environment; else that folder. */
export function openWorkspace({ dir, env }: { dir?: string; env?: string }): Workspace {
  const plain = (root: string): Workspace => ({ root, sourceDir: root });
  if (dir !== undefined) return plain(resolveUserPath(dir));
  const near =
    env === undefined
      ? upwards(process.cwd()).find((one) => isFile(path.join(one, WORKSPACE_FILE)))
      : undefined;
  if (chosenName(env) === undefined) return plain(near ?? process.cwd());
  const environment = openEnvironment(env);
  if (near !== undefined && !isInside(near, realPath(environment.dir) ?? environment.dir))
    return plain(near);
  return {
    root: environment.dir,
    sourceDir: path.join(environment.workspaceDir, 'src'),
    environment,
  };
}

/** A relative URL in a workspace file starts from the workspace. */
export function urlOf({ url }: { url: string }, { sourceDir }: Workspace): string {
  return isLocalPath(url) ? resolveUserPath(url, sourceDir) : url;
}

/** By folder. The parser is loaded only where there is a file for it. */
async function listedEntries({
  sourceDir,
}: Workspace): Promise<Map<string, { url: string; version?: string }>> {
  const file = path.join(sourceDir, WORKSPACE_FILE);
  const text = readText(file);
  const listed =
    text === undefined
      ? []
      : (await import('../../schema/workspace-file.js')).parseWorkspaceFile(text, file);
  return new Map(listed.map((entry) => [path.join(sourceDir, entry.localName), entry]));
}

/** Clones lie where recipes put them, so the workspace's links lead to those outside the repositories folder. */
function packageCheckouts({ root, sourceDir, environment }: Workspace): string[] {
  if (!environment)
    return [
      ...(sourceAt(root) ? [root] : []),
      ...listDirectory(root).flatMap((name) =>
        name.startsWith('.') ? [] : checkoutsUnder(path.join(root, name)),
      ),
    ];
  const linked = listDirectory(sourceDir)
    .flatMap((name) => realPath(path.join(sourceDir, name)) ?? [])
    .flatMap(
      (dir) =>
        upwards(dir).find((one) => !isInside(realPath(root) ?? root, one) && sourceAt(one)) ?? [],
    );
  return [...checkoutsUnder(path.join(root, 'repos')), ...checkoutsUnder(sourceDir), ...linked];
}

export function checkoutsIn(
  workspace: Workspace,
  dirs: readonly string[],
  isTargets = false,
): Checkout[] {
  return dirs.flatMap((dir) =>
    [sourceAt(dir) ?? []]
      .flat()
      .map((source) => ({ dir, name: shortPath(dir, workspace.root), source, isTargets })),
  );
}

/** Each repository once: the targets first, then the others by name. */
export async function checkoutsOf(
  workspace: Workspace,
  onMissing?: (name: string, dir: string) => void,
): Promise<Checkout[]> {
  const { root, environment } = workspace;
  if (!isDirectory(root)) throw new TueError('file', `there is no folder ${root}`);
  const layers = environment && path.join(environment.metaDir, 'layers');
  const targets =
    environment && layers
      ? [environment.targetsDir, ...listDirectory(layers).map((name) => path.join(layers, name))]
      : [];
  const listed = await listedEntries(workspace);
  const recorded = environment
    ? (await import('../../environment/records/state.js')).readState(environment).wants
    : {};
  const wants = Object.values(recorded).flatMap((some) =>
    some.filter(({ kind }) => kind === 'checkout'),
  );
  const wanted = wants.map(({ name }) => name);
  const versionOf = (dir: string): string | undefined => {
    const cached = environment && path.join(environment.versionCacheDir, dir);
    // Of two nested clones, the cache holds only one.
    if (cached && isFile(cached)) return readText(cached)?.trim();
    const isNested = wanted.some(
      (other) => other !== dir && (isInside(other, dir) || isInside(dir, other)),
    );
    return isNested
      ? wants.findLast(({ name, version }) => name === dir && version !== undefined)?.version
      : undefined;
  };
  const all = [
    ...checkoutsIn(workspace, targets, true),
    ...checkoutsIn(workspace, [
      ...new Set([...wanted, ...listed.keys(), ...packageCheckouts(workspace)]),
    ]),
  ];
  for (const dir of new Set([...wanted, ...listed.keys()]))
    if (!sourceAt(dir)) onMissing?.(shortPath(dir, root), dir);
  const byPlace = new Map(all.toReversed().map((one) => [realPath(one.dir), one]));
  return [...byPlace.values()]
    .sort(
      (one, other) =>
        Number(other.isTargets) - Number(one.isTargets) || (one.name < other.name ? -1 : 1),
    )
    .map((one) => {
      const entry = listed.get(one.dir);
      return {
        ...one,
        wanted: entry?.version ?? versionOf(one.dir),
        listedUrl: entry && urlOf(entry, workspace),
      };
    });
}

/** The innermost repository that holds a place, or else those under it. */
function checkoutsAt(all: readonly Checkout[], place: string): Checkout[] {
  const real = ({ dir }: Checkout): string => realPath(dir) ?? dir;
  const [holder] = all
    .filter((one) => isInside(place, real(one)))
    .sort((one, other) => other.dir.length - one.dir.length);
  return holder ? [holder] : all.filter((one) => isInside(real(one), place));
}

/** A path starts from the current folder; a bare name is first a package or a folder of the workspace. */
function basesFor(name: string, { sourceDir, root }: Workspace): string[] {
  if (/^\.\.?(\/|$)/.test(name)) return [process.cwd()];
  return name.includes('/') ? [process.cwd(), sourceDir, root] : [sourceDir, root, process.cwd()];
}

/** Those that arguments name: by their last name, by a path in or above them, or by one of their packages. */
export function selectCheckouts(
  workspace: Workspace,
  all: readonly Checkout[],
  names: readonly string[],
): Checkout[] {
  if (names.length === 0) return [...all];
  const chosen = names.flatMap((name) => {
    const byPath = basesFor(name, workspace)
      .flatMap((base) => realPath(resolveUserPath(name, base)) ?? [])
      .map((place) => checkoutsAt(all, place))
      .find((some) => some.length > 0);
    const found = [...all.filter(({ dir }) => path.basename(dir) === name), ...(byPath ?? [])];
    if (found.length > 0) return found;
    throw new TueError('source', `the workspace has no repository '${name}'`, {
      hint: didYouMean(
        name,
        all.map(({ dir }) => path.basename(dir)),
      ),
    });
  });
  return all.filter((one) => chosen.includes(one));
}
