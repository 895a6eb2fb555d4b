import path from 'node:path';
import type * as z from 'zod';
import { failureOrRethrow, TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { closest, didYouMean } from '../../base/suggest.js';
import { formatChain, sortedUnique } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { layersOf } from '../../environment/targets/layers.js';
import { isFile, listDirectory, readText } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import { Checker } from '../../schema/checker.js';
import {
  buildProfile,
  runProfile,
  type BuildProfile,
  type RunProfile,
} from '../../schema/profile.js';
import { lostValues } from '../../schema/repeated-keys.js';
import { parseYaml } from '../../schema/yaml-file.js';

export type ProfileKind = 'build' | 'run';

/** Where profiles lie, the winner first. */
function foldersOf(repositories: readonly { dir: string }[], kind: ProfileKind): string[] {
  return [
    ...repositories.map(({ dir }) => path.join(dir, '.profiles', kind)).reverse(),
    packageFile(`assets/profiles/${kind}`),
  ];
}

function mergeShared<Profile extends RunProfile>(under: Profile, over: Profile): Profile {
  return {
    ...under,
    ...over,
    variables: { ...under.variables, ...over.variables },
    needs: { ...under.needs, ...over.needs },
    reports: { ...under.reports, ...over.reports },
  };
}

function mergeRunProfiles(under: RunProfile, over: RunProfile): RunProfile {
  return {
    ...mergeShared(under, over),
    wrapper: [...(under.wrapper ?? []), ...(over.wrapper ?? [])],
  };
}

export function mergeProfiles(under: BuildProfile, over: BuildProfile): BuildProfile {
  const joined = (key: 'cmake-args' | 'compile-flags' | 'link-flags'): string[] => [
    ...(under[key] ?? []),
    ...(over[key] ?? []),
  ];
  return {
    ...mergeShared(under, over),
    'cmake-args': joined('cmake-args'),
    'compile-flags': joined('compile-flags'),
    'link-flags': joined('link-flags'),
    'test-reports': { ...under['test-reports'], ...over['test-reports'] },
  };
}

const SCHEMAS: Record<ProfileKind, z.ZodObject> = { build: buildProfile, run: runProfile };

function namesIn(folders: readonly string[]): string[] {
  const files = folders.flatMap((dir) =>
    listDirectory(dir).filter((file) => isFile(path.join(dir, file))),
  );
  return sortedUnique(files.flatMap((file) => /^(\w[\w.-]*)\.yaml$/.exec(file)?.[1] ?? []));
}

/** A run profile's keys are among a build profile's, so one type serves both. */
interface Layer {
  file: string;
  own: BuildProfile;
}

/** The files of a profile, after those that it extends. One that extends its own name extends the one that it hides. */
function layersFor(
  folders: readonly string[],
  kind: ProfileKind,
  name: string,
  via: readonly string[] = [],
): Layer[] {
  const names = namesIn(folders);
  if (!names.includes(name)) {
    throw new TueError('environment', `there is no ${kind} profile '${name}'`, {
      hint: didYouMean(name, names) ?? `There are: ${names.join(', ')}.`,
      meant: closest(name, names),
    });
  }
  const file = folders
    .map((dir) => path.join(dir, `${name}.yaml`))
    .find((one) => isFile(one) && !via.includes(one));
  if (file === undefined) {
    const chain = [...via.map((one) => path.basename(one, '.yaml')), name];
    throw new TueError('recipe', `these profiles extend each other: ${formatChain(chain)}`);
  }
  const yaml = parseYaml(readText(file, LIMITS.recipeBytes) ?? '', file, 'recipe');
  const [repeat] = lostValues(yaml);
  if (repeat) throw new TueError('recipe', repeat.message, { origin: repeat.origin });
  const checker = new Checker(yaml, 'recipe');
  const own: BuildProfile =
    checker.file.data === null ? {} : checker.object([], SCHEMAS[kind], 'fault');
  try {
    const parents = typeof own.extends === 'string' ? [own.extends] : (own.extends ?? []);
    return [
      ...parents.flatMap((parent) => layersFor(folders, kind, parent, [...via, file])),
      { file, own },
    ];
  } catch (error) {
    throw error instanceof TueError ? error.at(checker.file.locate(['extends'])) : error;
  }
}

/** A file that is reached twice counts once, or a program would run under valgrind under valgrind. */
function partsOf(
  environment: Environment,
  kind: ProfileKind,
  names: readonly string[],
): BuildProfile[] {
  const folders = foldersOf(layersOf(environment), kind);
  const layers = names.flatMap((name) => layersFor(folders, kind, name));
  return [...new Map(layers.map(({ file, own }) => [file, own])).values()];
}

export function loadProfile(environment: Environment, name: string): BuildProfile {
  return partsOf(environment, 'build', [name]).reduce(mergeProfiles);
}

/** Several run profiles as one. */
export function loadRunProfiles(environment: Environment, names: readonly string[]): RunProfile {
  return partsOf(environment, 'run', names).reduce(mergeRunProfiles, {});
}

export interface ListedProfile {
  kind: ProfileKind;
  name: string;
  description: string;
  file: string;
}

/** `repositories` has the lowest first. A broken file hides only itself and the profiles that extend it. */
export function listProfiles(repositories: readonly { dir: string }[]): {
  profiles: ListedProfile[];
  errors: TueError[];
} {
  const errors = new Map<string, TueError>();
  const profiles = (['build', 'run'] as const).flatMap((kind) => {
    const folders = foldersOf(repositories, kind);
    return namesIn(folders).flatMap((name) => {
      try {
        return layersFor(folders, kind, name)
          .slice(-1)
          .map(({ file, own }) => ({ kind, name, description: own.description ?? '', file }));
      } catch (error) {
        const failure = failureOrRethrow(error);
        errors.set(JSON.stringify([failure.context.origin, failure.message]), failure);
        return [];
      }
    });
  });
  return { profiles, errors: [...errors.values()] };
}
