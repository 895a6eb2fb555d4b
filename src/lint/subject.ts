import path from 'node:path';
import { TueError } from '../base/error.js';
import { layersOf } from '../environment/layers.js';
import { chosenName, environmentNames, openEnvironment, registered } from '../environment/registry.js';
import { isDirectory, listDirectory, realPath } from '../host/files.js';
import { resolveUserPath } from '../host/paths.js';
import { enclosingClone } from '../vcs/clone-state.js';
import type { Layer } from '../resolver/catalog.js';

/** The repository to look at, and those whose targets it may name. */
export interface Subject {
  dir: string;
  under: Layer[];
}

function folder(text: string): string {
  const dir = realPath(resolveUserPath(text));
  if (dir !== undefined && isDirectory(dir)) return dir;
  throw new TueError('file', `there is no folder ${text}`);
}

function holdsTargets(dir: string): boolean {
  const isTarget = (name: string): boolean =>
    listDirectory(path.join(dir, name)).some((file) => /^install\.(ya?ml|bash)$/.test(file));
  return listDirectory(dir).some((name) => name === '.tue.yaml' || isTarget(name));
}

/** An environment's layers count where it is named, or where the folder is one of them. */
export function subjectOf(given: string | undefined, over: readonly string[], env: string | undefined): Subject {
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
  const dir = folder(given ?? here ?? '.');
  const layers = environment ? layersOf(environment) : [];
  const others = layers.filter((layer) => realPath(layer.dir) !== dir);
  return {
    dir,
    under: [
      ...(env !== undefined || others.length < layers.length ? others : []),
      ...over.map(folder).map((one) => ({ name: path.basename(one), dir: one })),
    ],
  };
}
