// Packages of a rosdistro index that the user takes from source, with `--from-source`.
import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import type { Environment } from '../../environment/environment.js';
import {
  recursionOf,
  sourceChoices,
  writeSourceChoices,
} from '../../environment/targets/ros-data.js';
import { linkDestination, remove } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Catalog } from '../../resolver/catalog.js';
import type { ResolveContext } from '../../resolver/context.js';
import { MANIFEST_FILE } from '../../resolver/manifest-steps.js';
import { stepsOf } from '../../resolver/plan.js';
import { blame, type Repository } from '../../resolver/step.js';
import { findPackageDirs, manifestIn } from '../../ros/find-packages.js';
import { parseManifest } from '../../ros/manifest.js';
import { isClone } from '../../vcs/git/clone-state.js';
import { SHADOW_STORE } from '../../vcs/git/fetch-store.js';
import { GitFetcher } from '../../vcs/git/fetcher.js';
import type { Fetcher } from '../../vcs/source.js';
import type { VersionRequest } from '../../vcs/version-request.js';
import type { Resolved } from './resolve.js';

function packageNameOf(target: string): string {
  return target.replace(/^ros-/, '');
}

function targetOfPackage(given: string, catalog: Catalog): string {
  const { ros } = catalog;
  const candidates = [`ros-${given}`, given];
  const target = candidates.find((name) => catalog.hasRecipe(name) || ros.packageOf(name));
  if (target !== undefined) return target;
  if (catalog.has(given)) {
    throw new TueError('unknown-target', `'${given}' is a rosdep key, and has no source`);
  }
  const hasIndex = ros.names().length > 0;
  const hint = hasIndex
    ? catalog.unknown(`ros-${packageNameOf(given)}`).context.hint
    : "Add ROS's own with 'tue targets add --ros', or another with 'tue targets add --rosdistro URL'.";
  const message = `no rosdistro index of this environment has a package '${given}'`;
  if (ros.failure) throw ros.miss(given, message, { hint });
  throw new TueError('unknown-target', message, { hint });
}

/** Notes the user's choice for the named packages in the catalog, and returns their targets. */
export function chooseSources(
  names: readonly string[],
  choice: boolean | 'recursive',
  catalog: Catalog,
  reporter: Reporter,
): string[] {
  if (names.length === 0) {
    throw new TueError('usage', '--from-source and --no-from-source need the name of a package');
  }
  const { fromSource, recursion } = catalog.ros;
  const targets = names.map((given) => targetOfPackage(given, catalog));
  for (const target of targets) {
    const name = packageNameOf(target);
    if (choice === 'recursive') recursion.roots.add(target);
    const endsRecursion = !choice && recursion.roots.delete(target);
    if (catalog.hasRecipe(target)) {
      const isIdle = choice !== 'recursive' && !endsRecursion;
      if (isIdle) reporter.warn(`${target} has a recipe, and that says where it comes from`);
      continue;
    }
    recursion.inherited.delete(name);
    recursion.released.delete(name);
    if (choice) fromSource.set(name, fromSource.get(name));
    else fromSource.delete(name);
  }
  return targets;
}

/** Undefined for a broken manifest, which must not hide the other packages of its repository. */
function nameIn(readManifest: () => { name?: string }): string | undefined {
  try {
    return readManifest().name;
  } catch (error) {
    failureOrRethrow(error);
    return undefined;
  }
}

/** Whether the package still lies in the folder that an earlier run has found. */
async function isInKnownFolder(
  name: string,
  repository: Repository,
  context: RunContext,
): Promise<boolean> {
  if (repository.subDir === undefined) return false;
  const { fetcher, request } = context.environment.fetcherOf(repository);
  const { file } = await fetcher.preview(request, repository.subDir, MANIFEST_FILE);
  if (!file) return false;
  const found = nameIn(() => parseManifest(file, MANIFEST_FILE.name));
  // A broken manifest counts as the package's own. The plan reports its fault.
  return found === undefined || found === name;
}

/** A folder with the repository's files as they will be after this run. */
async function futureFiles(
  fetcher: Fetcher,
  request: VersionRequest,
  host: Host,
  scratch: string,
): Promise<string> {
  const { changes, readFrom } = await fetcher.preview(request);
  if (!changes || !isClone(fetcher.options.path)) return readFrom;
  const options = { ...fetcher.options, staging: path.join(scratch, 'git'), store: SHADOW_STORE };
  return new GitFetcher(host, options).copyOfOutcome(request, path.join(scratch, 'copy'));
}

/** The function that searches a repository for a package. It copies a repository at most once. */
export function folderFinder(
  host: Host,
  stagingDir: string,
): NonNullable<ResolveContext['findFolder']> {
  const trees = new Map<string, Promise<string>>();
  return async (name, fetcher, request) => {
    const key = JSON.stringify([fetcher.options.staging, request]);
    const scratch = path.join(stagingDir, `find-${trees.size}`);
    const tree = trees.get(key) ?? futureFiles(fetcher, request, host, scratch);
    trees.set(key, tree);
    const root = await tree;
    const found = findPackageDirs(root).find((dir) => nameIn(() => manifestIn(dir)) === name);
    return found === undefined ? undefined : path.relative(root, found) || '.';
  };
}

async function folderOf(
  name: string,
  repository: Repository,
  { context, resolveContext }: Resolved,
): Promise<string> {
  if (await isInKnownFolder(name, repository, context)) return repository.subDir || '.';
  const { fetcher, request } = context.environment.fetcherOf(repository);
  const found = await resolveContext.findFolder?.(name, fetcher, request);
  if (found !== undefined) return found;
  throw new TueError('source', `${repository.url} has no valid package.xml that names '${name}'`, {
    hint: resolveContext.catalog.ros.hintWithoutSource(name),
  });
}

/** Finds the folder of each package that is not `located` yet. Returns whether one has moved. */
async function locatePackages(resolved: Resolved, located: Set<string>): Promise<boolean> {
  const { plan, resolver } = resolved;
  const { catalog } = resolver.context;
  const { fromSource } = catalog.ros;
  let hasMoved = false;
  for (const step of stepsOf(plan, 'checkout')) {
    const { visit, repository } = step;
    const name = packageNameOf(visit.target);
    if (!fromSource.has(name) || located.has(name) || catalog.hasRecipe(visit.target)) continue;
    const known = fromSource.get(name);
    const { preview, failure } = resolver.earlyFetchOf(repository) ?? {};
    if (failure && known === undefined) throw blame(step, failure);
    if (!preview) continue;
    const folder = await folderOf(name, repository, resolved);
    hasMoved ||= folder !== known;
    fromSource.set(name, folder);
    located.add(name);
  }
  return hasMoved;
}

/** Resolves again for as long as a package turns out to lie in another folder than was known. */
export async function resolveWithSources(
  stagingDir: string,
  resolve: (stagingDir: string) => Promise<Resolved>,
): Promise<Resolved> {
  const located = new Set<string>();
  let resolved = await resolve(stagingDir);
  for (let round = 1; await locatePackages(resolved, located); round++) {
    resolved = await resolve(path.join(stagingDir, `round-${round}`));
  }
  return resolved;
}

/**
 * Stores the choices for the targets that succeeded. A package that went back to its binary loses
 * its link, which would hide the binary. Its clone stays.
 */
export function keepSourceChoices(
  environment: Environment,
  catalog: Catalog,
  succeeded: Iterable<string>,
  { changes }: RunContext,
): void {
  const { fromSource, recursion } = catalog.ros;
  const choices = sourceChoices(environment);
  const kept = recursionOf(environment);
  for (const target of succeeded) {
    if (recursion.roots.has(target)) kept.roots.add(target);
    else kept.roots.delete(target);
    if (!target.startsWith('ros-')) continue;
    const name = packageNameOf(target);
    if (recursion.inherited.has(name)) kept.inherited.add(name);
    else kept.inherited.delete(name);
    if (recursion.released.has(name)) kept.released.add(name);
    else kept.released.delete(name);
    if (fromSource.has(name)) {
      choices.set(name, fromSource.get(name));
      continue;
    }
    const wasFromSource = choices.delete(name);
    const link = path.join(environment.workspaceDir, 'src', name);
    if (!wasFromSource || catalog.hasRecipe(target) || !linkDestination(link)) continue;
    remove(link);
    changes.push({ verb: 'removed', kind: 'link', name: link });
  }
  writeSourceChoices(environment, choices, kept);
}
