import { TueError } from '../../base/error.js';
import { isDirectory, linkDestination, lstat, realPath } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import { BASE_LAYER, Catalog, type Layer } from '../../resolver/catalog.js';
import type { Environment } from '../environment.js';
import { addedLayers } from './layers.js';
import { recordedTargets } from '../records/installed.js';
import { isFirstUse, openEnvironment } from '../registry.js';
import { cachedRosData } from './ros-data.js';

/** Stands for the targets that come with this package, wherever a targets URL is asked for. */
export const BUILT_IN = 'builtin';

export function builtInTargetsDir(): string {
  return packageFile('targets');
}

/** A new environment that was given no targets gets the built-in targets at its first run. */
export function awaitsTargets(environment: Environment): boolean {
  return !lstat(environment.targetsDir) && recordedTargets(environment).length === 0;
}

export function isOnBuiltInTargets(environment: Environment): boolean {
  if (awaitsTargets(environment)) return true;
  return realPath(environment.targetsDir) === realPath(builtInTargetsDir());
}

/** A linked layer has the user's own folder as its `dir`, so that errors name the user's files. */
export function asRead(layer: Layer): Layer {
  const folder = linkDestination(layer.dir);
  return folder === undefined ? layer : { name: layer.name, dir: folder, isLinked: true };
}

/** The lowest first. */
export function layersToRead(environment: Environment): Layer[] {
  const base: Layer = { name: BASE_LAYER, dir: environment.targetsDir };
  if (awaitsTargets(environment)) base.readFrom = builtInTargetsDir();
  const isOwnFolder = environment.projectDir !== undefined && !isOnBuiltInTargets(environment);
  return [isOwnFolder ? asRead(base) : base, ...addedLayers(environment).map(asRead)];
}

export function openCatalog(environment: Environment): Catalog {
  const { name } = environment;
  const layers = layersToRead(environment);
  const gone = layers.find(({ dir, readFrom = dir }) => !isDirectory(readFrom));
  if (!gone) return new Catalog(layers, cachedRosData(environment));
  if (gone !== layers[0]) {
    throw new TueError('environment', `the folder of the layer '${gone.name}' is gone`, {
      hint: `Bring it back, or run: tue targets remove ${gone.name}`,
    });
  }
  throw new TueError('environment', `the environment '${name}' has no targets`, {
    hint: `Give it yours with 'tue-env init-targets ${name} URL', or the built-in ones with 'tue-env init-targets ${name} ${BUILT_IN}'.`,
  });
}

/** Before there is any environment, the built-in targets can be read already. */
export function catalogToRead(given?: string): { catalog: Catalog; environment?: Environment } {
  if (isFirstUse(given)) return { catalog: Catalog.of(builtInTargetsDir()) };
  const environment = openEnvironment(given);
  return { catalog: openCatalog(environment), environment };
}
