import path from 'node:path';
import { BASE_LAYER, type Layer } from '../../resolver/catalog.js';
import { layers, LAYERS_VERSION, type Layers } from '../../schema/layers.js';
import type { Environment } from '../environment.js';
import { readStored, writeStored, type Format } from '../records/stored.js';

const FORMAT: Format<Layers> = {
  what: 'the list of layers',
  version: LAYERS_VERSION,
  schema: layers,
  hint: "Mend the file, or move it away and use 'tue targets add' again.",
};

export function layersFileOf({ metaDir }: Environment): string {
  return path.join(metaDir, 'layers.json');
}

export function layerAt({ metaDir }: Environment, name: string): Layer {
  return { name, dir: path.join(metaDir, 'layers', name) };
}

/** The layers over the base, the lowest first. */
export function addedLayers(environment: Environment): Layer[] {
  const stored = readStored(layersFileOf(environment), FORMAT)?.layers ?? [];
  return stored.map(({ name }) => layerAt(environment, name));
}

export function layersOf(environment: Environment): Layer[] {
  return [{ name: BASE_LAYER, dir: environment.targetsDir }, ...addedLayers(environment)];
}

export function writeLayers(environment: Environment, added: readonly Layer[]): void {
  const content: Layers = { version: LAYERS_VERSION, layers: added.map(({ name }) => ({ name })) };
  writeStored(layersFileOf(environment), content);
}
