import path from 'node:path';
import type { TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { didYouMean } from '../base/suggest.js';
import { conditionVariables } from '../ros/distros.js';
import { activeDependencies, parseManifest } from '../ros/manifest.js';
import { DEBIAN_RULES } from '../ros/usual-layers.js';
import type { FileToRead } from '../vcs/source.js';
import type { Catalog } from './catalog.js';
import type { ResolveContext } from './context.js';
import type { ManifestStep, RecipeStep } from './step.js';

export const MANIFEST_FILE: FileToRead = { name: 'package.xml', limit: LIMITS.manifestBytes };

/** A dependency `D` is the target `ros-D`, else `D`. A recipe wins over ROS's own data. */
function targetFor(dependency: string, catalog: Catalog): string | undefined {
  if (catalog.local.has(dependency) || catalog.own.has(`ros-${dependency}`)) {
    return `ros-${dependency}`;
  }
  const withRecipe = [`ros-${dependency}`, dependency].find((name) => catalog.hasRecipe(name));
  return withRecipe ?? catalog.ros.targetFor(dependency);
}

/** Every ROS package needs the target `ros1` or `ros2`, but a rule of Debian's cannot say so. */
function rosTargetFor(target: string, { catalog, platform }: ResolveContext): string | undefined {
  if (catalog.hasRecipe(target)) return undefined;
  const isFromDebian = catalog.ros.layerOf(target, platform.os)?.location === DEBIAN_RULES;
  const rosTarget = `ros${platform.rosVersion}`;
  return isFromDebian && catalog.hasRecipe(rosTarget) ? rosTarget : undefined;
}

function noTargetError(name: string, catalog: Catalog): TueError {
  const message = `the dependency '${name}' has no target: there is neither 'ros-${name}' nor '${name}'`;
  const hint =
    didYouMean(`ros-${name}`, catalog.names()) ?? 'Add one of them to the targets repository.';
  return catalog.ros.miss(name, message, { hint });
}

/** The targets that a package's manifest asks for, apart from the dependencies that `isMet`. */
export function manifestSteps(
  { dir, withTests }: ManifestStep,
  bytes: Buffer | undefined,
  context: ResolveContext,
  isMet: (dependency: string) => boolean = () => false,
): RecipeStep[] {
  const { catalog, platform } = context;
  const dependencyKinds = new Set(context.dependencyKinds);
  if (withTests) dependencyKinds.add('test');
  if (dependencyKinds.size === 0) return [];
  if (!bytes) {
    const message = `${dir} has no package.xml, so its dependencies are unknown`;
    return [{ kind: 'warning', message }];
  }
  const file = path.join(dir, MANIFEST_FILE.name);
  const manifest = context.memo?.parseManifest(bytes, file) ?? parseManifest(bytes, file);
  const variables = conditionVariables(context.variables, platform.rosDistro, platform.rosVersion);
  const steps: RecipeStep[] = [];
  for (const { name, bound, origin } of activeDependencies(manifest, dependencyKinds, variables)) {
    if (isMet(name)) continue;
    const target = targetFor(name, catalog);
    if (target !== undefined) {
      const rosTarget = rosTargetFor(target, context);
      if (rosTarget) {
        steps.push({ kind: 'depend', name: rosTarget, now: false, neverNow: true, origin });
      }
      steps.push({ kind: 'depend', name: target, now: false, neverNow: true, bound, origin });
    } else if (!context.isInUnderlay?.(name)) {
      steps.push({ kind: 'fault', error: noTargetError(name, catalog), origin });
    }
  }
  return steps;
}
