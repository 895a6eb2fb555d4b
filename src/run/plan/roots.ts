import path from 'node:path';
import { TueError, TueErrors } from '../../base/error.js';
import { matchNames } from '../../base/glob.js';
import type { Environment } from '../../environment/environment.js';
import { installedTargets, recordedTargets } from '../../environment/records/installed.js';
import { readBytes } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Catalog } from '../../resolver/catalog.js';
import type { ResolveContext } from '../../resolver/context.js';
import { manifestSteps } from '../../resolver/manifest-steps.js';
import type { Dependency } from '../../resolver/step.js';
import { manifestIn, requirePackageDirs, type FoundPackage } from '../../ros/find-packages.js';

export interface Roots {
  targets: string[];
  /** An error for each target that is asked for, and that the targets repository lacks. */
  gone: TueError[];
}

export function rootsToInstall(patterns: readonly string[], catalog: Catalog): Roots {
  const { targets, errors } = catalog.select(patterns);
  if (errors.length > 0) throw new TueErrors(errors);
  return { targets, gone: [] };
}

export function packagesToServe(folder: string): FoundPackage[] {
  return requirePackageDirs(resolveUserPath(folder)).map((dir) => ({
    dir,
    manifest: manifestIn(dir),
  }));
}

/** The targets that the packages need, apart from each other and from what an underlay has built. */
export function rootsNeededBy(
  packages: readonly FoundPackage[],
  context: ResolveContext,
): Roots & { dependencies: Dependency[] } {
  const own = new Set(packages.map(({ manifest }) => manifest.name));
  const isMet = (name: string): boolean => own.has(name) || Boolean(context.isInUnderlay?.(name));
  const steps = packages.flatMap(({ dir }) => {
    const bytes = readBytes(path.join(dir, 'package.xml'));
    return manifestSteps({ kind: 'manifest', dir, link: dir }, bytes, context, isMet);
  });
  const dependencies = steps.filter((step) => step.kind === 'depend');
  const faults = steps.filter((step) => step.kind === 'fault');
  return {
    targets: [...new Set(dependencies.map(({ name }) => name))],
    gone: faults.map(({ error, origin }) => error.at(origin)),
    dependencies,
  };
}

function notInstalled(name: string, catalog: Catalog): TueError {
  if (!catalog.has(name)) return catalog.unknown(name);
  const hint = `Install it with 'tue-get install ${name}'.`;
  return new TueError('unknown-target', `'${name}' is not installed`, { hint });
}

function noLongerThere(name: string, installed: readonly string[]): TueError {
  const message = `'${name}' is installed, but the targets repository no longer has it`;
  const hint = installed.includes(name)
    ? `Remove it with 'tue-get remove ${name}'.`
    : "A plain 'tue-get update' drops it from the records.";
  return new TueError('unknown-target', message, { hint });
}

/** Without patterns, all targets that the user asked for. A pattern may also name a dependency. */
export function rootsToUpdate(
  patterns: readonly string[],
  catalog: Catalog,
  environment: Environment,
): Roots {
  const installed = installedTargets(environment);
  const known = [...new Set([...installed, ...recordedTargets(environment)])];
  const unmatched = patterns.filter((pattern) => matchNames(pattern, known).length === 0);
  if (unmatched.length > 0) {
    throw new TueErrors(unmatched.map((pattern) => notInstalled(pattern, catalog)));
  }
  const matched = new Set(patterns.flatMap((pattern) => matchNames(pattern, known)));
  const names = patterns.length > 0 ? [...matched] : installed;
  return {
    targets: names.filter((name) => catalog.has(name)),
    gone: names.filter((name) => !catalog.has(name)).map((name) => noLongerThere(name, installed)),
  };
}
