import path from 'node:path';
import { TueErrors } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { listFilesUnder, readText, stat } from '../host/files.js';
import type { Catalog } from '../resolver/catalog.js';

export interface ShownTarget {
  name: string;
  dir: string;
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
  return catalog.layers.length > 1 ? catalog.layersOf(target).map(({ name }) => name) : undefined;
}

export function describeLayers([winner, ...hidden]: readonly string[]): string {
  return `from the layer '${winner}'${hidden.length > 0 ? `, over '${hidden.join("' and '")}'` : ''}`;
}

export function showTargets(catalog: Catalog, patterns: readonly string[]): ShownTarget[] {
  const { targets, errors } = catalog.select(patterns);
  if (errors.length > 0) throw new TueErrors(errors);
  return targets.map((name) => {
    const dir = catalog.dirOf(name);
    const all = listFilesUnder(dir);
    const files = [...FIRST.filter((file) => all.includes(file)), ...all.filter((file) => !FIRST.includes(file))];
    return {
      name,
      dir,
      layers: layerNames(catalog, name),
      files: files.map((file) => ({ name: file, text: textOf(path.join(dir, file)) })),
    };
  });
}
