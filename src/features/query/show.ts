import path from 'node:path';
import { failureOrRethrow, TueErrors } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { maskSecrets } from '../../base/secrets.js';
import { listFilesUnder, readText, stat } from '../../host/files.js';
import { thisOperatingSystem } from '../../host/os.js';
import { KINDS } from '../../installers/kinds.js';
import type { Catalog } from '../../resolver/catalog.js';
import { recipeText } from '../../ros/recipes.js';

export interface ShownTarget {
  name: string;
  /** Absent for a target of ROS's own data. */
  dir?: string;
  /** Those that have it, the winner first. Absent where there is only the base. */
  layers?: string[];
  /** Without text where a file is binary or very large. */
  files: { name: string; text?: string }[];
}

const FIRST = ['install.yaml', 'install.bash', 'setup'];

function textOf(file: string): string | undefined {
  const text = (stat(file)?.size ?? 0) <= LIMITS.recipeBytes ? readText(file) : undefined;
  return text?.includes('\0') ? undefined : text;
}

export function layerNames(catalog: Catalog, target: string): string[] | undefined {
  const data = catalog.hasRecipe(target)
    ? undefined
    : catalog.ros.layerOf(target, thisOperatingSystem().codename);
  if (data) return [data.name];
  return catalog.layers.length > 1 ? catalog.layersOf(target).map(({ name }) => name) : undefined;
}

export function describeLayers([winner, ...hidden]: readonly string[]): string {
  return `from the layer '${winner}'${hidden.length > 0 ? `, over '${hidden.join("' and '")}'` : ''}`;
}

/** The recipe that a target of ROS's own data stands for on this machine, or why there is none. */
function generatedRecipe({ ros }: Catalog, name: string): string {
  const found = ros.packageOf(name);
  const what = found
    ? `the package ${found.name} ${found.version ?? '(not released)'} of the repository ${found.repository}`
    : `the rosdep key ${name}`;
  try {
    return maskSecrets(
      `# Generated for ${what}\n${recipeText(ros.entriesOf(name, thisOperatingSystem().codename, KINDS))}`,
    );
  } catch (error) {
    return `# ${failureOrRethrow(error).message}\n`;
  }
}

export function showTargets(catalog: Catalog, patterns: readonly string[]): ShownTarget[] {
  const { targets, errors } = catalog.select(patterns);
  if (errors.length > 0) throw new TueErrors(errors);
  return targets.map((name) => {
    const dir = catalog.dirOf(name);
    if (!catalog.hasRecipe(name)) {
      const files = [{ name: 'install.yaml', text: generatedRecipe(catalog, name) }];
      return { name, layers: layerNames(catalog, name), files };
    }
    const all = listFilesUnder(dir);
    const files = [
      ...FIRST.filter((file) => all.includes(file)),
      ...all.filter((file) => !FIRST.includes(file)),
    ];
    return {
      name,
      dir,
      layers: layerNames(catalog, name),
      files: files.map((file) => ({ name: file, text: textOf(path.join(dir, file)) })),
    };
  });
}
