import { TueError } from '../base/error.js';
import { Checker, type Warning } from './checker.js';
import {
  CHECKOUT_TYPES,
  CHECKOUTS,
  entryTypesOf,
  isCheckoutType,
  isNamedType,
  keySource,
  nameSchemaOf,
  removedSource,
  ROS_SOURCES,
  type Entry,
} from './entries.js';
import type { RecipeKinds } from './package-syntax.js';
import { lostValues } from './repeated-keys.js';
import { select } from './selectors.js';
import { parseYaml, type DataPath, type Located } from './yaml-file.js';

/** The machine that a plan is for. */
export interface Platform {
  os: string;
  rosDistro?: string;
  rosVersion?: string;
}

/** All that decides how a recipe reads. */
export interface Reading {
  platform: Platform;
  kinds: RecipeKinds;
}

export interface Recipe {
  entries: Entry[];
  warnings: Warning[];
}

const ROS_SOURCE_TYPES = [...CHECKOUT_TYPES, 'system', 'path'] as const;
const CATKIN_SOURCE_TYPES = [...CHECKOUT_TYPES, 'path'] as const;

export function missingRosSetting(name: string, example: string): TueError {
  return new TueError('environment', `${name} is not set, and this recipe needs it`, {
    hint: `Set it, for example: tue-env config set ${name} ${example}`,
  });
}

export function rosDistroOf(platform: Platform): string {
  if (platform.rosDistro === undefined) throw missingRosSetting('TUE_ENV_ROS_DISTRO', 'DISTRO');
  return platform.rosDistro;
}

function sourceType<Type extends string>(
  checker: Checker,
  at: DataPath,
  types: readonly Type[],
): Type {
  if (checker.mapping(at).type === null) {
    const hint = "To install nothing here, write 'source: null'.";
    throw checker.fault([...at, 'type'], 'the source type is null', hint);
  }
  checker.keys(at, ['type'], 'pass');
  return checker.choice([...at, 'type'], types, 'source type');
}

/** Reads the `source` of a `ros`, `catkin` or `ros-remove-source` entry. */
function readSource(checker: Checker, at: DataPath, entryType: string): Entry {
  const origin = checker.file.locate(at);
  if (entryType === 'ros-remove-source') {
    sourceType(checker, at, CHECKOUT_TYPES);
    const source = checker.object(at, removedSource, 'fault', ['version']);
    return { type: entryType, source, origin };
  }
  const types = entryType === 'catkin' ? CATKIN_SOURCE_TYPES : ROS_SOURCE_TYPES;
  const type = sourceType(checker, at, types);
  if (type === 'system') {
    const source = checker.object(at, ROS_SOURCES.system, 'warn');
    return { type: 'ros', source, origin: checker.file.locate([...at, 'name']) };
  }
  return { type: 'ros', source: checker.object(at, ROS_SOURCES[type], 'fault'), origin };
}

/** Undefined where the entry has nothing for this platform. `writtenType` may end in `-now`. */
export function readEntry(
  checker: Checker,
  at: DataPath,
  writtenType: string,
  { platform, kinds }: Reading,
): Entry | undefined {
  const type = writtenType.replace(/-now$/, '');
  const now = type !== writtenType;
  const origin = checker.file.locate(at);
  if (isCheckoutType(type)) {
    return { type, source: checker.object(at, CHECKOUTS[type], 'fault'), origin };
  }
  if (type === 'apt-key-source') {
    return { type, source: checker.object(at, keySource, 'warn', ['type']), now, origin };
  }
  if (isNamedType(type, kinds)) {
    const nameAt = select(checker, at, 'name', () => platform.os);
    if (!nameAt) return undefined;
    const name = checker.value(nameAt, nameSchemaOf(type, kinds));
    return { type, name, now, origin: checker.file.locate(nameAt) };
  }
  const sourceAt = select(checker, at, 'source', () => rosDistroOf(platform));
  return sourceAt && readSource(checker, sourceAt, type);
}

export function indexesOf(checker: Checker): number[] {
  const list = checker.file.data ?? [];
  if (Array.isArray(list)) return [...list.keys()];
  const hint = "Start each entry with '- type: ...'.";
  throw checker.fault([], 'a recipe must be a list of entries', hint);
}

export function typeAt(checker: Checker, index: number, kinds: RecipeKinds): string {
  if (!Object.hasOwn(checker.mapping([index]), 'type')) checker.keys([index], ['type'], 'pass');
  return checker.choice([index, 'type'], entryTypesOf(kinds), 'entry type');
}

/** Checks only what applies to the platform. A fault in another branch goes unseen. */
export function readEntries(file: Located, reading: Reading): Recipe {
  const checker = new Checker(file, 'recipe');
  const entries: Entry[] = [];
  for (const index of indexesOf(checker)) {
    const type = typeAt(checker, index, reading.kinds);
    if (type === 'empty') break;
    try {
      const entry = readEntry(checker, [index], type, reading);
      if (entry) entries.push(entry);
    } catch (error) {
      throw error instanceof TueError ? error.at(file.locate([index])) : error;
    }
  }
  return { entries, warnings: checker.warnings };
}

export function parseRecipe(text: string, file: string, reading: Reading): Recipe {
  const yaml = parseYaml(text, file, 'recipe');
  const { entries, warnings } = readEntries(yaml, reading);
  const repeats = lostValues(yaml).map(({ message, origin }) => ({ message, origin }));
  return { entries, warnings: [...repeats, ...warnings] };
}
