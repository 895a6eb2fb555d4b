import { TueError } from '../../base/error.js';
import { isDirectory } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import { Catalog } from '../../resolver/catalog.js';
import type { Environment } from '../environment.js';
import { layersOf } from './layers.js';
import { isFirstUse, openEnvironment } from '../registry.js';
import { cachedRosData } from './ros-data.js';

/** Stands for the targets that come with this package, wherever a targets URL is asked for. */
export const BUILT_IN = 'builtin';

export function builtInTargetsDir(): string {
  return packageFile('targets');
}

export function openCatalog(environment: Environment): Catalog {
  const { name } = environment;
  const layers = layersOf(environment);
  const gone = layers.find(({ dir }) => !isDirectory(dir));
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
