import path from 'node:path';
import { failureOrRethrow, TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { withoutSecrets } from '../base/secrets.js';
import { exists, listDirectory, readText } from '../host/files.js';
import { parseRecipe, readEntries } from '../schema/recipe.js';
import type { ResolveContext } from './context.js';
import { expandEntry } from './expand.js';
import type { RecipeStep } from './step.js';

/** A target as it applies to one platform. */
export interface Target {
  /** Skipped under CI. */
  ignored: boolean;
  steps: RecipeStep[];
}

const MISNAMED_RECIPE = /^install\.ya?ml(\.txt)?$/i;

function recipeSteps(name: string, file: string, context: ResolveContext): RecipeStep[] {
  const text = readText(context.catalog.readable(file), LIMITS.recipeBytes);
  if (text === undefined)
    throw new TueError('recipe', 'this is a link to nothing', { origin: { file } });
  const { entries, warnings } =
    context.memo?.parse(text, file, context) ?? parseRecipe(text, file, context);
  return [
    ...warnings.map((warning): RecipeStep => ({ kind: 'warning', ...warning })),
    ...entries.flatMap((entry) =>
      expandEntry(entry, { target: name, dir: path.dirname(file) }, context),
    ),
  ];
}

function generatedSteps(name: string, context: ResolveContext): RecipeStep[] {
  const { catalog, platform } = context;
  const origin = { file: withoutSecrets(catalog.ros.layerOf(name, platform.os)?.location ?? name) };
  try {
    const { entries } = readEntries(
      { data: catalog.ros.entriesOf(name, platform.os, context.kinds), locate: () => origin },
      context,
    );
    const asker = { target: name, dir: path.dirname(origin.file), generated: true };
    return entries.flatMap((entry) => expandEntry(entry, asker, context));
  } catch (error) {
    return [{ kind: 'fault', error: failureOrRethrow(error), origin }];
  }
}

/** A fault becomes a step, so that it is reported with the chain of targets that leads to it. */
export function readTarget(name: string, context: ResolveContext): Target {
  if (!context.catalog.hasRecipe(name) && context.catalog.has(name))
    return { ignored: false, steps: generatedSteps(name, context) };
  const dir = context.catalog.dirOf(name);
  const [recipe, script] = [path.join(dir, 'install.yaml'), path.join(dir, 'install.bash')];
  const steps: RecipeStep[] = [];
  try {
    const files = listDirectory(context.catalog.readable(dir));
    const skips = (marker: string): boolean =>
      context.variables.CI === 'true' && files.includes(marker);
    if (skips('.ci_ignore')) return { ignored: true, steps };
    const lacking = context.catalog.lackingSubmodule(name);
    if (lacking) return { ignored: false, steps: [{ kind: 'fault', error: lacking }] };
    const hasScript = files.includes('install.bash') && exists(context.catalog.readable(script));
    const misnamed = files.find((file) => MISNAMED_RECIPE.test(file));
    if (files.includes('install.yaml')) {
      if (!skips('.ci_ignore_yaml')) steps.push(...recipeSteps(name, recipe, context));
    } else if (misnamed) {
      throw new TueError(
        'recipe',
        `the recipe is named ${misnamed}, and only install.yaml is read`,
        {
          origin: { file: path.join(dir, misnamed) },
          hint: 'Rename it to install.yaml.',
        },
      );
    } else if (!hasScript) {
      steps.push({
        kind: 'warning',
        message: 'the target has neither an install.yaml nor an install.bash',
      });
    }
    if (hasScript && !skips('.ci_ignore_bash'))
      steps.push({ kind: 'script', name: script, origin: { file: script } });
  } catch (error) {
    steps.push({ kind: 'fault', error: failureOrRethrow(error), origin: { file: recipe } });
  }
  return { ignored: false, steps };
}
