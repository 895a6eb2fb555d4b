import path from 'node:path';
import { TueError } from '../base/error.js';
import { withoutSecrets } from '../base/secrets.js';
import { resolveUserPath } from '../host/paths.js';
import { ARCHIVE_DISTRO } from '../ros/distros.js';
import { isCheckoutEntry, type Entry, type NamedType, type RosSource } from '../schema/entries.js';
import { kindOfEntryType } from '../schema/package-syntax.js';
import { missingRosSetting, rosDistroOf } from '../schema/recipe.js';
import { cloneLocation, isLocalPath, preferredUrl } from '../vcs/url.js';
import type { SourceSpec } from '../vcs/source.js';
import type { ResolveContext } from './context.js';
import type { RecipeStep, Repository } from './step.js';

/** Who asks: the target, and the folder that its relative paths start from. */
export interface Asker {
  target: string;
  dir: string;
  /** The entry comes from ROS's own data, which cannot count on a `ros1` or `ros2` target. */
  generated?: boolean;
}

export function dependOn(name: string, now: boolean, { catalog }: ResolveContext): RecipeStep {
  return catalog.has(name)
    ? { kind: 'depend', name, now }
    : { kind: 'fault', error: catalog.unknown(name) };
}

export function urlOf(
  { type, url }: SourceSpec,
  dir: string,
  variables: ResolveContext['variables'],
): string {
  return isLocalPath(url)
    ? resolveUserPath(url, dir)
    : type === 'git'
      ? preferredUrl(url, variables)
      : url;
}

function repositoryOf(
  source: SourceSpec & { path?: string; version?: string },
  { dir }: Asker,
  context: ResolveContext,
): Repository {
  const { type, version, sha256, shallow } = source;
  const url = urlOf(source, dir, context.variables);
  const place =
    source.path === undefined
      ? path.join(context.reposDir, cloneLocation(type === 'git' ? url : withoutSecrets(url)))
      : resolveUserPath(source.path, dir);
  return { type, url, path: place, version, sha256, shallow };
}

function checkout(repository: Repository, { catalog }: ResolveContext): RecipeStep[] {
  const git: RecipeStep[] =
    repository.type === 'git' && catalog.hasRecipe('git')
      ? [{ kind: 'depend', name: 'git', now: true }]
      : [];
  return [...git, { kind: 'checkout', name: repository.path, now: true, repository }];
}

function linkOf({ target }: Asker, { workspaceDir }: ResolveContext): string {
  return path.join(workspaceDir, 'src', target.replace(/^ros-(?=[^.])/, ''));
}

function rosPackage(name: string, context: ResolveContext): RecipeStep[] {
  const distro = rosDistroOf(context.platform);
  const dashed = name.replaceAll('_', '-');
  const message = `Debian packages have dashes: '${name}' is read as '${dashed}'`;
  const item: RecipeStep = {
    kind: 'system',
    name: distro === ARCHIVE_DISTRO ? `ros-${dashed}` : `ros-${distro}-${dashed}`,
    now: false,
  };
  return dashed === name ? [item] : [{ kind: 'warning', message }, item];
}

function rosSource(source: RosSource, asker: Asker, context: ResolveContext): RecipeStep[] {
  const { rosVersion } = context.platform;
  rosDistroOf(context.platform);
  if (rosVersion === undefined) throw missingRosSetting('TUE_ENV_ROS_VERSION', '2');
  const base = `ros${rosVersion}`;
  const ros =
    asker.generated && !context.catalog.hasRecipe(base) ? [] : [dependOn(base, false, context)];
  if (source.type === 'system') return [...ros, ...rosPackage(source.name, context)];

  const link = linkOf(asker, context);
  const name = path.basename(link);
  if (name.includes('-')) {
    throw new TueError(
      'recipe',
      `a ROS package's name cannot have a dash, and this target's is '${name}'`,
      {
        hint: `Name the target 'ros-${name.replaceAll('-', '_')}'.`,
      },
    );
  }
  const repository =
    source.type !== 'path'
      ? { ...repositoryOf(source, asker, context), subDir: source['sub-dir'] ?? '' }
      : undefined;
  const dir = repository
    ? path.resolve(repository.path, `./${repository.subDir ?? ''}`)
    : resolveUserPath(source.path ?? '', asker.dir);
  return [
    ...ros,
    ...(repository ? checkout(repository, context) : []),
    { kind: 'link', name: link, now: true, destination: dir },
    { kind: 'manifest', dir, link, repository },
  ];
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
  if (isCheckoutEntry(entry)) return checkout(repositoryOf(entry.source, asker, context), context);
  switch (entry.type) {
    case 'target':
      return [dependOn(entry.name, entry.now, context)];
    case 'apt-key-source': {
      const name = path.resolve('/etc/apt/sources.list.d', entry.source['source-file']);
      return [{ kind: 'apt-key-source', name, source: entry.source, now: entry.now }];
    }
    case 'ros':
      return rosSource(entry.source, asker, context).map((step) => ({ ...step, neverNow: true }));
    case 'ros-remove-source': {
      const name = repositoryOf(entry.source, asker, context).path;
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
