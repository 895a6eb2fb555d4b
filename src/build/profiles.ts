import path from 'node:path';
import { TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { didYouMean } from '../base/suggest.js';
import { formatChain, sortedUnique } from '../base/text.js';
import type { Environment } from '../environment/environment.js';
import { layersOf } from '../environment/layers.js';
import { isFile, listDirectory, readText } from '../host/files.js';
import { packageFile } from '../host/paths.js';
import { Checker } from '../schema/checker.js';
import { buildProfile, type BuildProfile } from '../schema/profile.js';
import { parseYaml } from '../schema/yaml-file.js';

/** Where profiles lie, the winner first. */
function foldersOf(environment: Environment): string[] {
  return [
    ...layersOf(environment)
      .map(({ dir }) => path.join(dir, '.profiles/build'))
      .reverse(),
    packageFile('assets/profiles/build'),
  ];
}

export function mergeProfiles(under: BuildProfile, over: BuildProfile): BuildProfile {
  const joined = (key: 'cmake-args' | 'compile-flags' | 'link-flags'): string[] => [
    ...(under[key] ?? []),
    ...(over[key] ?? []),
  ];
  return {
    ...under,
    ...over,
    'cmake-args': joined('cmake-args'),
    'compile-flags': joined('compile-flags'),
    'link-flags': joined('link-flags'),
    variables: { ...under.variables, ...over.variables },
    needs: { ...under.needs, ...over.needs },
  };
}

/** A profile that extends its own name extends the one that it hides. */
export function loadProfile(environment: Environment, name: string, via: readonly string[] = []): BuildProfile {
  const folders = foldersOf(environment);
  const names = sortedUnique(
    folders.flatMap(listDirectory).flatMap((file) => /^(\w[\w.-]*)\.yaml$/.exec(file)?.[1] ?? []),
  );
  if (!names.includes(name))
    throw new TueError('environment', `there is no build profile '${name}'`, {
      hint: didYouMean(name, names) ?? `There are: ${names.join(', ')}.`,
    });
  const file = folders.map((dir) => path.join(dir, `${name}.yaml`)).find((one) => isFile(one) && !via.includes(one));
  if (file === undefined)
    throw new TueError(
      'recipe',
      `these profiles extend each other: ${formatChain([...via.map((one) => path.basename(one, '.yaml')), name])}`,
    );
  const checker = new Checker(parseYaml(readText(file, LIMITS.recipeBytes) ?? '', file, 'recipe'), 'recipe');
  const own: BuildProfile = checker.file.data === null ? {} : checker.object([], buildProfile, 'fault');
  try {
    return [
      ...[own.extends ?? []].flat().map((parent) => loadProfile(environment, parent, [...via, file])),
      own,
    ].reduce(mergeProfiles);
  } catch (error) {
    throw error instanceof TueError ? error.at(checker.file.locate(['extends'])) : error;
  }
}
