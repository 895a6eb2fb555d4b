// `tue.yaml`, the file that makes a folder a project.
import path from 'node:path';
import { isMap, isScalar } from 'yaml';
import * as z from 'zod';
import { TueError, type Origin } from '../base/error.js';
import { Checker } from './checker.js';
import { readEntries, type Reading, type Recipe } from './recipe.js';
import { isMapping } from './record.js';
import { gitUrl, matching, optional, targetName, text } from './values.js';
import { parseYaml, type YamlFile } from './yaml-file.js';

export const PROJECT_VERSION = 1;

const projectFolder = text.refine(
  (value) => !/^(\/|~(\/|$)|\.\.(\/|$))/.test(path.posix.normalize(value)),
  'is not a folder of the project',
);

/** The keys of `tue.yaml`. `targets` may also be written as one value. */
export const projectFile = z.object({
  version: optional(text),
  'ros-distro': optional(matching(/^[a-z][a-z0-9]*$/, 'the name of a ROS distro')),
  'ros-version': optional(matching(/^[12]$/, '1 or 2')),
  targets: z.array(gitUrl),
  install: z.array(z.union([targetName, z.record(z.string(), z.unknown())])),
  workspace: optional(projectFolder),
  isolated: optional(matching(/^(true|false)$/i, 'true or false')),
  os: optional(matching(/^[a-z]+$/, 'the codename of a release, such as noble')),
});

export interface ProjectFile {
  /** The project's folder. */
  dir: string;
  rosDistro?: string;
  /** For a distro that has both versions of ROS. */
  rosVersion?: string;
  /** The base first. Empty for the built-in targets. */
  targets: string[];
  /** A target's name, or an entry. An entry is checked when it is read for a platform. */
  install: z.infer<typeof projectFile>['install'];
  /** The folder that holds `src`, relative to the project. */
  workspace?: string;
  /** Whether the project has a root file system of its own. */
  isolated: boolean;
  /** The release of that root. */
  os?: string;
  yaml: YamlFile;
}

function checkVersion(checker: Checker): void {
  const version = checker.value(['version'], projectFile.shape.version);
  if (version === undefined || version === `${PROJECT_VERSION}`) return;
  const isNewer = Number(version) > PROJECT_VERSION;
  const message = `the file has version ${version}, and this release reads version ${PROJECT_VERSION}`;
  const hint = isNewer ? 'Install a newer release of tue.' : `Write 'version: ${PROJECT_VERSION}'.`;
  throw checker.fault(['version'], message, hint);
}

/** The parser would keep the last value, and drop the others without a word. */
function refuseRepeatedKeys(yaml: YamlFile): void {
  const { document } = yaml;
  const pairs = isMap(document.contents) ? document.contents.items : [];
  const keys = pairs.map(({ key }) => key).filter(isScalar);
  const repeat = keys.find((key, index) => keys.findIndex((k) => k.value === key.value) < index);
  if (!repeat) return;
  throw new TueError('recipe', `the key '${String(repeat.value)}' stands twice in the file`, {
    origin: yaml.at(repeat.range?.[0] ?? 0),
    hint: 'Join the two.',
  });
}

function targetsIn(checker: Checker): string[] {
  const { targets } = checker.mapping([]);
  if (Array.isArray(targets)) return checker.value(['targets'], projectFile.shape.targets);
  const single = checker.value(['targets'], optional(gitUrl));
  return single === undefined ? [] : [single];
}

function installIn(checker: Checker): ProjectFile['install'] {
  if (checker.mapping([]).install === null) return [];
  const items = checker.value(['install'], z.array(z.unknown()));
  return items.map((item, index) =>
    isMapping(item) ? item : checker.value(['install', index], targetName),
  );
}

function systemIn(checker: Checker): Pick<ProjectFile, 'isolated' | 'os'> {
  const isolated =
    checker.value(['isolated'], projectFile.shape.isolated)?.toLowerCase() === 'true';
  const os = checker.value(['os'], projectFile.shape.os);
  if (isolated || os === undefined) return { isolated, os };
  const message = "'os' is the release of an isolated project, and this project is not isolated";
  throw checker.fault(['os'], message, "Add 'isolated: true', or take this line out.");
}

export function parseProject(source: string, file: string): ProjectFile {
  const yaml = parseYaml(source, file, 'recipe');
  const checker = new Checker(yaml, 'recipe');
  if (!isMapping(yaml.data)) {
    const message = yaml.data ? 'a project file must be a set of keys' : 'the file is empty';
    throw checker.fault([], message, "List what the project needs under 'install:'.");
  }
  const { shape } = projectFile;
  // A later version may have other keys, so the version is checked first.
  checkVersion(checker);
  checker.keys([], Object.keys(shape), 'fault');
  refuseRepeatedKeys(yaml);
  return {
    dir: path.dirname(file),
    rosDistro: checker.value(['ros-distro'], shape['ros-distro']),
    rosVersion: checker.value(['ros-version'], shape['ros-version']),
    targets: targetsIn(checker),
    install: installIn(checker),
    workspace: checker.value(['workspace'], shape.workspace),
    ...systemIn(checker),
    yaml,
  };
}

/** The bare names in `install`. */
export function namesIn({ install, yaml }: ProjectFile): { name: string; origin: Origin }[] {
  return install.flatMap((name, index) =>
    typeof name === 'string' ? [{ name, origin: yaml.locate(['install', index]) }] : [],
  );
}

/** The other items of `install`, read as a recipe. */
export function entriesIn({ install, yaml }: ProjectFile, reading: Reading): Recipe {
  const indexes = [...install.keys()].filter((index) => typeof install[index] !== 'string');
  const locate: YamlFile['locate'] = ([first, ...rest], part) =>
    yaml.locate(['install', indexes[Number(first)] ?? 0, ...rest], part);
  return readEntries({ data: indexes.map((index) => install[index]), locate }, reading);
}
