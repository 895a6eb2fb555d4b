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
import type { Dependency, RecipeStep } from '../../resolver/step.js';
import { manifestIn, requirePackageDirs, type FoundPackage } from '../../ros/find-packages.js';

export interface Roots {
  targets: string[];
  /** Wanted, but not in the targets repository. */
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

/** The targets for what the packages need, apart from each other and from what an underlay has built. */
export function rootsNeededBy(
  packages: readonly FoundPackage[],
  context: ResolveContext,
): Roots & { dependencies: (Dependency & RecipeStep)[] } {
  const own = new Set(packages.map(({ manifest }) => manifest.name));
  const steps = packages.flatMap(({ dir }) => {
    const bytes = readBytes(path.join(dir, 'package.xml'));
    const isMet = (name: string): boolean => own.has(name) || Boolean(context.isInUnderlay?.(name));
    return manifestSteps({ kind: 'manifest', dir, link: dir }, bytes, context, isMet);
  });
  const dependencies = steps.filter((step) => step.kind === 'depend');
  return {
    targets: [...new Set(dependencies.map(({ name }) => name))],
    gone: steps.flatMap((step) => (step.kind === 'fault' ? [step.error.at(step.origin)] : [])),
    dependencies,
  };
}

/** All that the user asked for, or the named ones among all that is installed. */
export function rootsToUpdate(
  patterns: readonly string[],
  catalog: Catalog,
  environment: Environment,
): Roots {
  const installed = installedTargets(environment);
  const known = [...new Set([...installed, ...recordedTargets(environment)])];
  const errors = patterns
    .filter((pattern) => matchNames(pattern, known).length === 0)
    .map((pattern) =>
      catalog.has(pattern)
        ? new TueError('unknown-target', `'${pattern}' is not installed`, {
            hint: `Install it with 'tue-get install ${pattern}'.`,
          })
        : catalog.unknown(pattern),
    );
  if (errors.length > 0) throw new TueErrors(errors);
  const names =
    patterns.length > 0
      ? [...new Set(patterns.flatMap((pattern) => matchNames(pattern, known)))]
      : installed;
  const gone = (name: string): TueError =>
    new TueError(
      'unknown-target',
      `'${name}' is installed, but the targets repository no longer has it`,
      {
        hint: installed.includes(name)
          ? `Remove it with 'tue-get remove ${name}'.`
          : "A plain 'tue-get update' drops it from the records.",
      },
    );
  return {
    targets: names.filter((name) => catalog.has(name)),
    gone: names.filter((name) => !catalog.has(name)).map(gone),
  };
}
