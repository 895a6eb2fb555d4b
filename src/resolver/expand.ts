import path from 'node:path';
import { TueError } from '../base/error.js';
import { withoutSecrets } from '../base/secrets.js';
import { resolveUserPath } from '../host/paths.js';
import { ARCHIVE_DISTRO } from '../ros/distros.js';
import { isCheckoutEntry, type Entry, type NamedType, type RosSource } from '../schema/entries.js';
import { kindOfEntryType } from '../schema/package-syntax.js';
import { missingRosSetting, rosDistroOf } from '../schema/recipe.js';
import {
  cloneLocation,
  isLocalPath,
  isRelativePath,
  locationInProject,
  preferredUrl,
} from '../vcs/url.js';
import type { SourceSpec } from '../vcs/source.js';
import type { ResolveContext } from './context.js';
import { localPackageOf } from './local-packages.js';
import type { RecipeStep, Repository } from './step.js';

/** The target that has an entry, and the folder where the entry's relative paths start. */
export interface Asker {
  target: string;
  dir: string;
  /** True for an entry from ROS's own data, which works without a `ros1` or `ros2` target. */
  generated?: boolean;
}

export function dependOn(name: string, now: boolean, { catalog }: ResolveContext): RecipeStep {
  if (catalog.has(name)) return { kind: 'depend', name, now };
  return { kind: 'fault', error: catalog.unknown(name) };
}

export function urlOf(
  { type, url }: SourceSpec,
  dir: string,
  variables: ResolveContext['variables'],
): string {
  if (isLocalPath(url)) return resolveUserPath(url, dir);
  return type === 'git' ? preferredUrl(url, variables) : url;
}

function repositoryOf(
  source: SourceSpec & { path?: string; version?: string },
  { dir }: Asker,
  context: ResolveContext,
): Repository {
  const { type, version, sha256, shallow } = source;
  const url = urlOf(source, dir, context.variables);
  const repository = { type, url, version, sha256, shallow };
  if (source.path !== undefined) return { ...repository, path: resolveUserPath(source.path, dir) };
  const { projectDir, reposDir } = context;
  const location =
    projectDir !== undefined && isRelativePath(source.url)
      ? locationInProject(url, projectDir)
      : cloneLocation(type === 'git' ? url : withoutSecrets(url));
  return { ...repository, path: path.join(reposDir, location) };
}

/** A git source first needs the target `git`, if the targets have it. */
function checkoutSteps(
  repository: Repository,
  { catalog, isSpared }: ResolveContext,
): RecipeStep[] {
  if (isSpared?.(repository.path)) return [];
  const checkout: RecipeStep = { kind: 'checkout', name: repository.path, now: true, repository };
  const needsGitTarget = repository.type === 'git' && catalog.hasRecipe('git');
  return needsGitTarget ? [{ kind: 'depend', name: 'git', now: true }, checkout] : [checkout];
}

/** The target `ros-NAME` has its package at `src/NAME` in the workspace. */
function linkOf({ target }: Asker, { workspaceDir }: ResolveContext): string {
  return path.join(workspaceDir, 'src', target.replace(/^ros-(?=[^.])/, ''));
}

/** Every ROS package first needs the target `ros1` or `ros2`. */
export function rosItself({ generated }: Asker, context: ResolveContext): RecipeStep[] {
  const { platform, catalog } = context;
  // A missing distro is the more useful error, so it is thrown first.
  rosDistroOf(platform);
  if (platform.rosVersion === undefined) throw missingRosSetting('TUE_ENV_ROS_VERSION', '2');
  const target = `ros${platform.rosVersion}`;
  return generated && !catalog.hasRecipe(target) ? [] : [dependOn(target, false, context)];
}

function binaryPackage(name: string, { platform }: ResolveContext): RecipeStep[] {
  const distro = rosDistroOf(platform);
  const prefix = distro === ARCHIVE_DISTRO ? 'ros' : `ros-${distro}`;
  const dashed = name.replaceAll('_', '-');
  const step: RecipeStep = { kind: 'system', name: `${prefix}-${dashed}`, now: false };
  if (dashed === name) return [step];
  const message = `Debian packages have dashes: '${name}' is read as '${dashed}'`;
  return [{ kind: 'warning', message }, step];
}

function refuseDash(packageName: string): void {
  if (!packageName.includes('-')) return;
  const message = `a ROS package's name cannot have a dash, and this target's is '${packageName}'`;
  const hint = `Name the target 'ros-${packageName.replaceAll('-', '_')}'.`;
  throw new TueError('recipe', message, { hint });
}

function rosPackage(source: RosSource, asker: Asker, context: ResolveContext): RecipeStep[] {
  // `readTarget` links a local package, in the place of the source that its recipe names.
  if (localPackageOf(asker.target, context.catalog.local)) return [];
  if (source.type === 'system') return binaryPackage(source.name, context);
  const link = linkOf(asker, context);
  refuseDash(path.basename(link));
  const linkAndManifest = (dir: string, repository?: Repository): RecipeStep[] => [
    { kind: 'link', name: link, now: true, destination: dir },
    { kind: 'manifest', dir, link, repository },
  ];
  if (source.type === 'path') return linkAndManifest(resolveUserPath(source.path, asker.dir));

  const subDir = source['sub-dir'] ?? '';
  const repository = { ...repositoryOf(source, asker, context), subDir };
  const dir = path.resolve(repository.path, `./${subDir}`);
  if (context.isSpared?.(repository.path)) return linkAndManifest(dir);
  return [...checkoutSteps(repository, context), ...linkAndManifest(dir, repository)];
}

function packageSteps(
  { type, name, now }: Entry & { type: NamedType },
  { dir }: Asker,
  { kinds }: ResolveContext,
): RecipeStep[] {
  const kind = kindOfEntryType(type, kinds);
  if (!kind) throw new Error(`the table of kinds lacks the entry type '${type}'`);
  const isImmediate = now || kind.order.deferred === 'never';
  return kind
    .packagesIn(name, dir)
    .map((one) => ({ kind: kind.name, name: one, now: isImmediate }));
}

function stepsFor(entry: Entry, asker: Asker, context: ResolveContext): RecipeStep[] {
  if (isCheckoutEntry(entry)) {
    return checkoutSteps(repositoryOf(entry.source, asker, context), context);
  }
  switch (entry.type) {
    case 'target':
      return [dependOn(entry.name, entry.now, context)];
    case 'apt-key-source': {
      const name = path.resolve('/etc/apt/sources.list.d', entry.source['source-file']);
      return [{ kind: 'apt-key-source', name, source: entry.source, now: entry.now }];
    }
    case 'ros': {
      const steps = [...rosItself(asker, context), ...rosPackage(entry.source, asker, context)];
      return steps.map((step) => ({ ...step, neverNow: true }));
    }
    case 'ros-remove-source': {
      const name = repositoryOf(entry.source, asker, context).path;
      if (context.isSpared?.(name)) return [];
      const link = linkOf(asker, context);
      return [{ kind: 'ros-remove-source', name, now: true, link, eol: entry.source.eol }];
    }
    default:
      return packageSteps(entry, asker, context);
  }
}

/** What an entry asks for, whether it stands in a recipe or comes from a script. */
export function expandEntry(entry: Entry, asker: Asker, context: ResolveContext): RecipeStep[] {
  try {
    return stepsFor(entry, asker, context).map((step) => ({ ...step, origin: entry.origin }));
  } catch (error) {
    throw error instanceof TueError ? error.at(entry.origin) : error;
  }
}
