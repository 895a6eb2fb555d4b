// The profiles of catkin tools in a workspace, which the user may have made or changed.
import path from 'node:path';
import * as z from 'zod';
import { TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Environment } from '../../environment/environment.js';
import { exists, listDirectory, readText, writeAtomically } from '../../host/files.js';
import { parseYaml } from '../../schema/yaml-file.js';
import { allPlaces, DEFAULT_PROFILE, placesOf, type Places } from './places.js';

const CONFIG = 'config.yaml';
/** A copy of the configuration as we left it, which shows whether the user has changed it since. */
const OUR_COPY = 'tue-config.yaml';

const text = z.string().nullish();
const list = z.array(z.string()).nullish();
const settings = z.object({
  active: text,
  extends: text,
  extend_path: text,
  source_space: text,
  build_space: text,
  devel_space: text,
  install_space: text,
  log_space: text,
  cmake_args: list,
  jobs_args: list,
  buildlist: list,
  skiplist: list,
  // The names of those two lists in the configuration files of most releases.
  whitelist: list,
  blacklist: list,
});
export type CatkinSettings = z.infer<typeof settings>;

/**
 * - `absent`: catkin has no such profile yet.
 * - `ours`: we made the profile for the build profile of that name.
 * - `edited`: we made the profile, and the user has changed it since.
 * - `user`: the user made the profile. The default profile counts as such once it exists.
 */
export type Ownership = 'absent' | 'ours' | 'edited' | 'user';

function fileOf({ workspaceDir }: Environment, ...parts: string[]): string {
  return path.join(workspaceDir, '.catkin_tools/profiles', ...parts);
}

function readSettings(file: string): CatkinSettings {
  const { data } = parseYaml(readText(file, LIMITS.recipeBytes) ?? '', file, 'environment');
  const parsed = settings.safeParse(data ?? {});
  if (parsed.success) return parsed.data;
  throw new TueError('environment', 'this is not a configuration of catkin tools', {
    origin: { file },
    hint: 'Mend that file, or delete it.',
  });
}

export function activeProfile(environment: Environment): string {
  return readSettings(fileOf(environment, 'profiles.yaml')).active ?? DEFAULT_PROFILE;
}

/** With the settings of the profiles that it extends. */
export function settingsOf(
  environment: Environment,
  name: string,
  via: readonly string[] = [],
): CatkinSettings {
  const own = readSettings(fileOf(environment, name, CONFIG));
  if (!own.extends || via.includes(name)) return own;
  return { ...settingsOf(environment, own.extends, [...via, name]), ...own };
}

/** A profile's configuration, and that of the profiles that it extends. */
export function configFilesOf(environment: Environment, name: string): string[] {
  const files = new Set([fileOf(environment, name, CONFIG)]);
  // The loop also visits the files that it adds.
  for (const file of files) {
    const parent = readSettings(file).extends;
    if (parent) files.add(fileOf(environment, parent, CONFIG));
  }
  return [...files];
}

/** catkin copies a package's manifest here whenever it starts to build the package. */
export function cachedManifestOf(environment: Environment, profile: string, name: string): string {
  return fileOf(environment, profile, 'packages', name, 'package.xml');
}

/** The settings as we last left them. Empty if we never wrote them. */
export function ourSettingsOf(environment: Environment, name: string): CatkinSettings {
  return readSettings(fileOf(environment, name, OUR_COPY));
}

export function keepOurCopy(environment: Environment, name: string): void {
  const config = readText(fileOf(environment, name, CONFIG));
  if (config !== undefined) writeAtomically(fileOf(environment, name, OUR_COPY), config);
}

export function ownershipOf(environment: Environment, name: string): Ownership {
  const config = readText(fileOf(environment, name, CONFIG));
  if (name === DEFAULT_PROFILE) return config === undefined ? 'absent' : 'user';
  // `catkin build --profile NAME` makes a profile that has no configuration.
  if (config === undefined) {
    return exists(fileOf(environment, name, 'build.yaml')) ? 'user' : 'absent';
  }
  const isInOurFolders = settingsOf(environment, name).build_space?.endsWith(
    `/${path.basename(environment.workspaceDir)}/profiles/${name}/build`,
  );
  if (!isInOurFolders) return 'user';
  const ourCopy = readText(fileOf(environment, name, OUR_COPY)) ?? config;
  return ourCopy === config ? 'ours' : 'edited';
}

/** The folders of a profile, wherever the user's configuration has put them. */
export function catkinPlacesOf(environment: Environment, name: string): Places {
  const ownership = ownershipOf(environment, name);
  const usual = placesOf(environment, name);
  if (ownership === 'absent' || ownership === 'ours') return usual;
  const spaces = settingsOf(environment, name);
  const root = environment.workspaceDir;
  const catkinLog = path.resolve(root, spaces.log_space ?? 'logs');
  return {
    name,
    root,
    sources: path.resolve(root, spaces.source_space ?? 'src'),
    build: path.resolve(root, spaces.build_space ?? 'build'),
    install: path.resolve(root, spaces.install_space ?? 'install'),
    devel: path.resolve(root, spaces.devel_space ?? 'devel'),
    log: name === DEFAULT_PROFILE ? usual.log : catkinLog,
    catkinLog,
  };
}

/** The folders of every build profile that has been built, and of every profile of catkin's. */
export function placesOfAllProfiles(environment: Environment): Places[] {
  const built = allPlaces(environment).map(({ name }) => name);
  const names = new Set([...built, ...listDirectory(fileOf(environment))]);
  names.delete('profiles.yaml');
  return [...names].map((name) => catkinPlacesOf(environment, name));
}
