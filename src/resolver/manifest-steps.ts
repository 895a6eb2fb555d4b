import path from 'node:path';
import { TueError } from '../base/error.js';
import { didYouMean } from '../base/suggest.js';
import { conditionVariables } from '../ros/distros.js';
import { activeDependencies, parseManifest } from '../ros/manifest.js';
import type { ResolveContext } from './context.js';
import type { RecipeStep, ManifestStep } from './step.js';

/** The targets that a package's manifest asks for: a dependency D is the target `ros-D`, else `D`; recipes first. */
export function manifestSteps(
  item: ManifestStep,
  bytes: Buffer | undefined,
  context: ResolveContext,
  isMet: (dependency: string) => boolean = () => false,
): RecipeStep[] {
  const { catalog, platform, dependencyKinds } = context;
  if (dependencyKinds.size === 0) return [];
  if (!bytes)
    return [
      {
        kind: 'warning',
        message: `${item.dir} has no package.xml, so its dependencies are unknown`,
      },
    ];
  const manifest = parseManifest(bytes, path.join(item.dir, 'package.xml'));
  const variables = conditionVariables(context.variables, platform.rosDistro, platform.rosVersion);
  return activeDependencies(manifest, dependencyKinds, variables).flatMap(
    ({ name, bound, origin }): RecipeStep[] => {
      if (isMet(name)) return [];
      const target =
        [`ros-${name}`, name].find((candidate) => catalog.hasRecipe(candidate)) ??
        catalog.ros.targetFor(name);
      if (target !== undefined)
        return [{ kind: 'depend', name: target, now: false, neverNow: true, bound, origin }];
      if (context.isInUnderlay?.(name)) return [];
      const hint =
        didYouMean(`ros-${name}`, catalog.names()) ?? 'Add one of them to the targets repository.';
      const message = `the dependency '${name}' has no target: there is neither 'ros-${name}' nor '${name}'`;
      return [{ kind: 'fault', error: new TueError('unknown-target', message, { hint }), origin }];
    },
  );
}
