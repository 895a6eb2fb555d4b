import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Environment } from '../../environment/environment.js';
import { chosenName, openEnvironment } from '../../environment/registry.js';
import { isDirectory, isFile, listDirectory, readText, realPath } from '../../host/files.js';
import { isInside, resolveUserPath, shortPath } from '../../host/paths.js';
import type { Source } from '../../vcs/source.js';
import { checkoutsUnder, sourceAt } from '../../vcs/source-types.js';
import { isLocalPath } from '../../vcs/url.js';

/** Lists the repositories of a workspace that no recipe brings. wstool reads this file too. */
export const WORKSPACE_FILE = '.rosinstall';

/** An environment, or a plain folder. */
export interface Workspace {
  /** What paths are shown from. */
  root: string;
  /** Holds the workspace file, whose local names start here. In an environment: `system/src`. */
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
  requestedVersion?: string;
  /** The URL that the workspace file gives it. */
  listedUrl?: string;
}

/** The folder, and then each folder above it. */
function upwards(dir: string): string[] {
  return dir === '/' ? [dir] : [dir, ...upwards(path.dirname(dir))];
}

function plainWorkspace(root: string): Workspace {
  return { root, sourceDir: root };
}

/**
 * The workspace is the first of: `--dir`, `--env`, a workspace file in or above the current folder,
 * the current environment, the current folder.
 */
export function openWorkspace({ dir, env }: { dir?: string; env?: string }): Workspace {
  if (dir !== undefined) return plainWorkspace(resolveUserPath(dir));
  const hasFile = (folder: string): boolean => isFile(path.join(folder, WORKSPACE_FILE));
  const near = env === undefined ? upwards(process.cwd()).find(hasFile) : undefined;
  if (chosenName(env) === undefined) return plainWorkspace(near ?? process.cwd());
  const environment = openEnvironment(env);
  const root = environment.dir;
  if (near !== undefined && !isInside(near, realPath(root) ?? root)) return plainWorkspace(near);
  return { root, sourceDir: path.join(environment.workspaceDir, 'src'), environment };
}

/** A relative URL in a workspace file starts from the workspace. */
export function urlOf({ url }: { url: string }, { sourceDir }: Workspace): string {
  return isLocalPath(url) ? resolveUserPath(url, sourceDir) : url;
}

/** What the workspace file or a recipe asks of a folder. */
interface Asked {
  version?: string;
}

/** By folder. The parser is loaded only if there is a file for it. */
async function listedEntries(sourceDir: string): Promise<Map<string, Asked & { url: string }>> {
  const file = path.join(sourceDir, WORKSPACE_FILE);
  const text = readText(file);
  if (text === undefined) return new Map();
  const { parseWorkspaceFile } = await import('../../schema/workspace-file.js');
  const entries = parseWorkspaceFile(text, file);
  return new Map(entries.map((entry) => [path.join(sourceDir, entry.localName), entry]));
}

/** The checkouts that recipes have asked for. `name` is the folder. */
type RequiredCheckouts = readonly (Asked & { name: string })[];

async function requiredCheckouts(environment: Environment | undefined): Promise<RequiredCheckouts> {
  if (!environment) return [];
  const { readState } = await import('../../environment/records/state.js');
  const requirements = Object.values(readState(environment).wants).flat();
  return requirements.filter(({ kind }) => kind === 'checkout');
}

function recipeVersion(
  { environment }: Workspace,
  required: RequiredCheckouts,
  dir: string,
): string | undefined {
  const cached = environment && path.join(environment.versionCacheDir, dir);
  if (cached && isFile(cached)) return readText(cached)?.trim();
  // Of two nested clones, the cache holds only one.
  const isNested = required.some(
    ({ name }) => name !== dir && (isInside(name, dir) || isInside(dir, name)),
  );
  if (!isNested) return undefined;
  return required.findLast(({ name, version }) => name === dir && version !== undefined)?.version;
}

function targetsDirs({ environment }: Workspace): string[] {
  if (!environment) return [];
  const layersDir = path.join(environment.metaDir, 'layers');
  const layers = listDirectory(layersDir).map((name) => path.join(layersDir, name));
  return [environment.targetsDir, ...layers];
}

/** A recipe can put a clone anywhere. The links in the source folder lead to those clones. */
function linkedCheckouts({ root, sourceDir }: Workspace): string[] {
  const realRoot = realPath(root) ?? root;
  const isPackageCheckout = (dir: string): boolean =>
    !isInside(realRoot, dir) && sourceAt(dir) !== undefined;
  return listDirectory(sourceDir)
    .map((name) => realPath(path.join(sourceDir, name)))
    .filter((dir) => dir !== undefined)
    .map((dir) => upwards(dir).find(isPackageCheckout))
    .filter((dir) => dir !== undefined);
}

function packageDirs(workspace: Workspace): string[] {
  const { root, sourceDir, environment } = workspace;
  if (environment) {
    const inside = [path.join(root, 'repos'), sourceDir].flatMap(checkoutsUnder);
    return [...inside, ...linkedCheckouts(workspace)];
  }
  const visible = listDirectory(root).filter((name) => !name.startsWith('.'));
  const inner = visible.flatMap((name) => checkoutsUnder(path.join(root, name)));
  return sourceAt(root) ? [root, ...inner] : inner;
}

/** Folders that hold no checkout are left out. */
export function checkoutsIn(
  workspace: Workspace,
  dirs: readonly string[],
  isTargets = false,
): Checkout[] {
  const checkouts: Checkout[] = [];
  for (const dir of dirs) {
    const source = sourceAt(dir);
    if (source) checkouts.push({ dir, name: shortPath(dir, workspace.root), source, isTargets });
  }
  return checkouts;
}

function targetsFirst(one: Checkout, other: Checkout): number {
  if (one.isTargets !== other.isTargets) return one.isTargets ? -1 : 1;
  return one.name < other.name ? -1 : 1;
}

/**
 * Each repository once: the targets first, then the others by name.
 * `onMissing` hears of each folder that is asked for but holds no checkout.
 */
export async function checkoutsOf(
  workspace: Workspace,
  onMissing?: (name: string, dir: string) => void,
): Promise<Checkout[]> {
  const { root, sourceDir, environment } = workspace;
  if (!isDirectory(root)) throw new TueError('file', `there is no folder ${root}`);
  const listed = await listedEntries(sourceDir);
  const required = await requiredCheckouts(environment);
  const askedFor = new Set([...required.map(({ name }) => name), ...listed.keys()]);
  for (const dir of askedFor) {
    if (!sourceAt(dir)) onMissing?.(shortPath(dir, root), dir);
  }
  const all = [
    ...checkoutsIn(workspace, targetsDirs(workspace), true),
    ...checkoutsIn(workspace, [...new Set([...askedFor, ...packageDirs(workspace)])]),
  ];
  // Of several paths to one folder, the first counts.
  const byPlace = new Map(all.toReversed().map((checkout) => [realPath(checkout.dir), checkout]));
  return [...byPlace.values()].sort(targetsFirst).map((checkout) => {
    const entry = listed.get(checkout.dir);
    return {
      ...checkout,
      requestedVersion: entry?.version ?? recipeVersion(workspace, required, checkout.dir),
      listedUrl: entry && urlOf(entry, workspace),
    };
  });
}
