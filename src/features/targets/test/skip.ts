// Finds the targets that a root can say nothing about.
import path from 'node:path';
import { isFile } from '../../../host/files.js';
import { KINDS } from '../../../installers/kinds.js';
import type { Catalog } from '../../../resolver/catalog.js';
import type { ResolveContext } from '../../../resolver/context.js';
import type { RecipeStep } from '../../../resolver/step.js';
import { readTarget } from '../../../resolver/target.js';
import type { Platform } from '../../../schema/recipe.js';

export interface Skip {
  result: 'empty' | 'untestable';
  reason: string;
}

/** Undefined where the target is worth a root. A fault in a recipe is left for the install to report. */
export function reasonNotToTry(
  target: string,
  platform: Platform,
  catalog: Catalog,
): Skip | undefined {
  const context: ResolveContext = {
    kinds: KINDS,
    catalog,
    platform,
    reposDir: '/',
    workspaceDir: '/',
    variables: { CI: process.env.CI },
    dependencyKinds: new Set(),
    tryBranches: [],
  };
  if (readTarget(target, context).ignored) {
    return { result: 'untestable', reason: 'it has a .ci_ignore file, and CI is true' };
  }
  const names = new Set([target]);
  const work: RecipeStep[] = [];
  for (const name of names) {
    for (const step of readTarget(name, context).steps) {
      if (step.kind === 'depend') names.add(step.name);
      else if (step.kind !== 'warning') work.push(step);
    }
  }
  if (work.some(({ kind }) => kind === 'fault')) return undefined;
  const snap = work.find(({ kind }) => kind === 'snap');
  if (snap && 'name' in snap) {
    return {
      result: 'untestable',
      reason: `the snap '${snap.name}' cannot be installed in a root`,
    };
  }
  const hasSetup = [...names].some((name) => isFile(path.join(catalog.dirOf(name), 'setup')));
  if (work.length > 0 || hasSetup) return undefined;
  return { result: 'empty', reason: `it has nothing for ${platform.os}` };
}
