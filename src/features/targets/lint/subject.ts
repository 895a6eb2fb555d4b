import path from 'node:path';
import { TueError } from '../../../base/error.js';
import { layersOf } from '../../../environment/targets/layers.js';
import {
  chosenName,
  environmentNames,
  openEnvironment,
  registered,
} from '../../../environment/registry.js';
import { cachedRosData } from '../../../environment/targets/ros-data.js';
import { isDirectory, listDirectory, realPath } from '../../../host/files.js';
import { resolveUserPath } from '../../../host/paths.js';
import { enclosingClone } from '../../../vcs/git/clone-state.js';
import type { Layer } from '../../../resolver/catalog.js';
import type { RosData } from '../../../resolver/ros-data.js';

/** What a repository's recipes may name, besides its own targets. */
export interface Surroundings {
  under: Layer[];
  ros?: RosData;
}

/** The repository to look at. */
export interface Subject extends Surroundings {
  dir: string;
  /** Where the user has named the folder of one target. */
  target?: string;
}

function folder(text: string): string {
  const dir = realPath(resolveUserPath(text));
  if (dir !== undefined && isDirectory(dir)) return dir;
  throw new TueError('file', `there is no folder ${text}`);
}

function isTarget(dir: string): boolean {
  return listDirectory(dir).some((file) => /^install\.(ya?ml|bash)$/.test(file));
}

export function holdsTargets(dir: string): boolean {
  return listDirectory(dir).some((name) => name === '.tue.yaml' || isTarget(path.join(dir, name)));
}

/** An environment's layers count where it is named, or where the folder is one of them. */
export function subjectOf(
  given: string | undefined,
  over: readonly string[],
  env: string | undefined,
): Subject {
  const name = chosenName(env);
  const environment =
    env !== undefined
      ? openEnvironment(env)
      : name !== undefined && environmentNames().includes(name)
        ? registered(name)
        : undefined;
  const here =
    [process.cwd(), path.dirname(process.cwd()), enclosingClone(process.cwd())].find(
      (one) => one && holdsTargets(one),
    ) ?? environment?.targetsDir;
  if ((given ?? here) === undefined)
    throw new TueError('file', `${process.cwd()} holds no targets`, {
      hint: 'Name the folder of a targets repository.',
    });
  const named = folder(given ?? here ?? '.');
  const target = isTarget(named) && !holdsTargets(named) ? path.basename(named) : undefined;
  const dir = target === undefined ? named : path.dirname(named);
  const layers = environment ? layersOf(environment) : [];
  const others = layers.filter((layer) => realPath(layer.dir) !== dir);
  const counts = env !== undefined || others.length < layers.length;
  return {
    dir,
    target,
    under: [
      ...(counts ? others : []),
      ...over.map(folder).map((one) => ({ name: path.basename(one), dir: one })),
    ],
    ros: environment && counts ? cachedRosData(environment) : undefined,
  };
}
