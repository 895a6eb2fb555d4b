import path from 'node:path';
import { failureOrRethrow, TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { withoutSecrets } from '../base/secrets.js';
import { listDirectory, lstat, readText, stat } from '../host/files.js';
import { isCheckoutEntry } from '../schema/entries.js';
import { parseRecipe, readEntries } from '../schema/recipe.js';
import type { OwnTarget } from './catalog.js';
import type { ResolveContext } from './context.js';
import { expandEntry, rosItself } from './expand.js';
import { localPackageOf, localSteps, type LocalPackage } from './local-packages.js';
import type { RecipeStep } from './step.js';
import { withUsersClone } from './users-clone.js';

/** A target as it applies to one platform. */
export interface Target {
  /** True under CI for a target with a `.ci_ignore` file. */
  ignored: boolean;
  steps: RecipeStep[];
}

/** A target's folder, and where its files are read. The two differ for a preview of the folder. */
interface Folder {
  dir: string;
  readFrom: string;
}

const RECIPE = 'install.yaml';
const SCRIPT = 'install.bash';
const MISNAMED_RECIPE = /^install\.ya?ml(\.txt)?$/i;

function recipeSteps(
  target: string,
  file: string,
  text: string,
  context: ResolveContext,
): RecipeStep[] {
  const recipe = context.memo?.parse(text, file) ?? parseRecipe(text, file, context);
  const asker = { target, dir: path.dirname(file) };
  return [
    ...recipe.warnings.map((warning): RecipeStep => ({ kind: 'warning', ...warning })),
    ...recipe.entries.flatMap((entry) => expandEntry(entry, asker, context)),
  ];
}

/** The steps of a target that has no folder, and stands for a ROS package or a rosdep key. */
function generatedSteps(target: string, context: ResolveContext): RecipeStep[] {
  const { catalog, platform, kinds } = context;
  const dataFile = catalog.ros.layerOf(target, platform.os)?.location ?? target;
  const origin = { file: withoutSecrets(dataFile) };
  try {
    const data = catalog.ros.entriesOf(target, platform.os, kinds, context.reposDir);
    const { entries } = readEntries({ data, locate: () => origin }, context);
    const asker = { target, dir: path.dirname(origin.file), generated: true };
    return entries.flatMap((entry) => expandEntry(entry, asker, context));
  } catch (error) {
    return [{ kind: 'fault', error: failureOrRethrow(error), origin }];
  }
}

/** For a folder in which no install.yaml was found. Throws if that file is a broken link, or is misnamed. */
function refuseUnreadRecipe(dir: string, { catalog }: ResolveContext): void {
  const files = listDirectory(catalog.readable(dir));
  if (files.includes(RECIPE)) {
    const origin = { file: path.join(dir, RECIPE) };
    throw new TueError('recipe', 'this is a link to nothing', { origin });
  }
  const misnamed = files.find((file) => MISNAMED_RECIPE.test(file));
  if (!misnamed) return;
  throw new TueError('recipe', `the recipe is named ${misnamed}, and only install.yaml is read`, {
    origin: { file: path.join(dir, misnamed) },
    hint: 'Rename it to install.yaml.',
  });
}

/** Undefined for a folder without a recipe. */
function readRecipe(
  name: string,
  { dir, readFrom }: Folder,
  context: ResolveContext,
): RecipeStep[] | undefined {
  const text = readText(`${readFrom}/${RECIPE}`, LIMITS.recipeBytes);
  if (text !== undefined) return recipeSteps(name, `${dir}/${RECIPE}`, text, context);
  refuseUnreadRecipe(dir, context);
  return undefined;
}

function readFolder(name: string, dir: string, context: ResolveContext): Target {
  const { catalog, variables } = context;
  const readFrom = catalog.readable(dir);
  const isSkippedBy = (mark: string): boolean =>
    variables.CI === 'true' && lstat(`${readFrom}/${mark}`) !== undefined;
  if (isSkippedBy('.ci_ignore')) return { ignored: true, steps: [] };
  const lacking = catalog.lackingSubmodule(name);
  if (lacking) return { ignored: false, steps: [{ kind: 'fault', error: lacking }] };

  const skipsRecipe = isSkippedBy('.ci_ignore_yaml') && lstat(`${readFrom}/${RECIPE}`);
  const ofRecipe = skipsRecipe ? [] : readRecipe(name, { dir, readFrom }, context);
  const steps = ofRecipe ?? [];

  const script = `${dir}/${SCRIPT}`;
  const hasScript = stat(`${readFrom}/${SCRIPT}`) !== undefined;
  if (hasScript && !isSkippedBy('.ci_ignore_bash')) {
    steps.push({ kind: 'script', name: script, origin: { file: script } });
  }
  if (!ofRecipe && !hasScript) {
    const message = 'the target has neither an install.yaml nor an install.bash';
    steps.push({ kind: 'warning', message });
  }
  return { ignored: false, steps };
}

/** A local package keeps the other entries, the script and the setup file of its recipe. */
function readLocal(name: string, local: LocalPackage, context: ResolveContext): Target {
  const { catalog, workspaceDir } = context;
  const own = catalog.hasRecipe(name) ? readFolder(name, catalog.dirOf(name), context).steps : [];
  const ros = rosItself({ target: name, dir: local.dir, generated: true }, context);
  return { ignored: false, steps: [...ros, ...own, ...localSteps(local, workspaceDir)] };
}

/** A faulty entry does not hide the entries after it. */
function ownSteps(target: string, own: OwnTarget, context: ResolveContext): RecipeStep[] {
  const asker = { target, dir: own.dir, generated: true };
  const steps = own.entries.flatMap((entry): RecipeStep[] => {
    try {
      const expanded = expandEntry(entry, asker, context);
      const hasOwnPath = isCheckoutEntry(entry) && entry.source.path !== undefined;
      return hasOwnPath ? expanded.map(withUsersClone) : expanded;
    } catch (error) {
      return [{ kind: 'fault', error: failureOrRethrow(error), origin: entry.origin }];
    }
  });
  return [
    ...own.warnings.map((warning): RecipeStep => ({ kind: 'warning', ...warning })),
    ...steps,
  ];
}

export function isRosBinary(step: RecipeStep, { platform }: ResolveContext): boolean {
  return step.kind === 'system' && step.name.startsWith(`ros-${platform.rosDistro}-`);
}

/** A build from source needs the tools and the setup file of `ros1` or `ros2`, but not its binaries. */
function withoutOmitted(name: string, target: Target, context: ResolveContext): Target {
  const isRosItself = name === `ros${context.platform.rosVersion}`;
  if (!isRosItself || !context.catalog.ros.recursion.omitsBinaries) return target;
  return { ...target, steps: target.steps.filter((step) => !isRosBinary(step, context)) };
}

/** A fault becomes a step, so that it is reported with the chain of targets that leads to it. */
export function readTarget(name: string, context: ResolveContext): Target {
  const { catalog } = context;
  const own = catalog.own.get(name);
  if (own) return { ignored: false, steps: ownSteps(name, own, context) };
  const local = localPackageOf(name, catalog.local);
  const isGenerated = !local && !catalog.hasRecipe(name) && catalog.has(name);
  if (isGenerated) return { ignored: false, steps: generatedSteps(name, context) };
  const dir = catalog.dirOf(name);
  try {
    if (local) return readLocal(name, local, context);
    return withoutOmitted(name, readFolder(name, dir, context), context);
  } catch (error) {
    const origin = { file: path.join(dir, RECIPE) };
    return { ignored: false, steps: [{ kind: 'fault', error: failureOrRethrow(error), origin }] };
  }
}
