import path from 'node:path';
import { TueError } from '../../../base/error.js';
import type { Environment } from '../../../environment/environment.js';
import { layersOf } from '../../../environment/targets/layers.js';
import { isSynced } from '../../../environment/project.js';
import {
  chosenName,
  chosenProject,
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
  /** The environment whose layers count. */
  environment?: Environment;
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

/** The environment that `--env` names must be sound. Without that flag, lint also works with none. */
function environmentFor(env: string | undefined): Environment | undefined {
  if (env !== undefined) return openEnvironment(env);
  const project = chosenProject();
  if (project) return isSynced(project) ? project.environment : undefined;
  const name = chosenName();
  return name !== undefined && environmentNames().includes(name) ? registered(name) : undefined;
}

/** The repository that the user is in, or else the environment's. */
function usualRepository(environment: Environment | undefined): string {
  const cwd = process.cwd();
  const nearby = [cwd, path.dirname(cwd), enclosingClone(cwd)];
  const dir = nearby.find((one) => one && holdsTargets(one)) ?? environment?.targetsDir;
  if (dir !== undefined) return dir;
  throw new TueError('file', `${cwd} holds no targets`, {
    hint: 'Name the folder of a targets repository.',
  });
}

/** An environment's layers count where `--env` names it, or where the folder is one of its layers. */
export function subjectOf(
  given: string | undefined,
  over: readonly string[],
  env: string | undefined,
): Subject {
  const environment = environmentFor(env);
  const named = folder(given ?? usualRepository(environment));
  const target = isTarget(named) && !holdsTargets(named) ? path.basename(named) : undefined;
  const dir = target === undefined ? named : path.dirname(named);
  const layers = environment ? layersOf(environment) : [];
  const others = layers.filter((layer) => realPath(layer.dir) !== dir);
  const counts = env !== undefined || others.length < layers.length;
  return {
    dir,
    target,
    environment: counts ? environment : undefined,
    under: [
      ...(counts ? others : []),
      ...over.map(folder).map((one) => ({ name: path.basename(one), dir: one })),
    ],
    ros: environment && counts ? cachedRosData(environment) : undefined,
  };
}
