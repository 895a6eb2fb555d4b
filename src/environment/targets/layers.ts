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

export function layerAt({ metaDir }: Environment, name: string): Layer {
  return { name, dir: path.join(metaDir, 'layers', name) };
}

/** Those over the base, the lowest first. */
export function addedLayers(environment: Environment): Layer[] {
  return (readStored(path.join(environment.metaDir, 'layers.json'), FORMAT)?.layers ?? []).map(
    ({ name }) => layerAt(environment, name),
  );
}

export function layersOf(environment: Environment): Layer[] {
  return [{ name: BASE_LAYER, dir: environment.targetsDir }, ...addedLayers(environment)];
}

export function writeLayers({ metaDir }: Environment, added: readonly Layer[]): void {
  const content: Layers = { version: LAYERS_VERSION, layers: added.map(({ name }) => ({ name })) };
  writeStored(path.join(metaDir, 'layers.json'), content);
}
