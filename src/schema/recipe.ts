import { TueError } from '../base/error.js';
import { closest } from '../base/suggest.js';
import { Checker, type Warning } from './checker.js';
import {
  CHECKOUT_TYPES,
  CHECKOUTS,
  ENTRY_TYPES,
  isCheckoutType,
  keySource,
  NAMES,
  removedSource,
  ROS_SOURCES,
  type Entry,
  type NamedType,
} from './entries.js';
import { isMapping } from './record.js';
import { lostValues } from './repeated-keys.js';
import { parseYaml, type DataPath, type Located } from './yaml-file.js';

/** The machine that a plan is for. */
export interface Platform {
  os: string;
  rosDistro?: string;
  rosVersion?: string;
}

export interface Recipe {
  entries: Entry[];
  warnings: Warning[];
}

export function missingRosSetting(name: string, example: string): TueError {
  return new TueError('environment', `${name} is not set, and this recipe needs it`, {
    hint: `Set it, for example: tue-env config set ${name} ${example}`,
  });
}

export function rosDistroOf(platform: Platform): string {
  if (platform.rosDistro === undefined) throw missingRosSetting('TUE_ENV_ROS_DISTRO', 'jazzy');
  return platform.rosDistro;
}

/** A branch that seems meant for this platform, such as `Focal`, `focl` or `ubuntu-focal` for `focal`. */
function nearMiss(branches: readonly string[], wanted: string): string | undefined {
  if (branches.includes(wanted)) return undefined;
  return branches.find(
    (name) =>
      name
        .toLowerCase()
        .split(/[^a-z\d]+/)
        .includes(wanted) || closest(name, [wanted]),
  );
}

/** Every unknown key of an entry with selectors passes for a branch, so this names those that cannot be one. */
function warnOfStrayKeys(checker: Checker, at: DataPath, key: string, taken: string): void {
  for (const [name, value] of Object.entries(checker.mapping(at))) {
    const isBranch = value === null || (isMapping(value) && Object.hasOwn(value, key));
    if (isBranch || name === 'type' || name === taken) continue;
    checker.warnOfKey(
      [...at, name],
      `the key '${name}' has no effect here, since it is no branch with a '${key}'`,
    );
  }
}

/** The path of an entry's `name` or `source` for this platform; undefined where there is nothing to do. */
function select(
  checker: Checker,
  at: DataPath,
  key: string,
  selector: () => string,
): DataPath | undefined {
  const entry = checker.mapping(at);
  if (Object.hasOwn(entry, key)) {
    checker.keys(at, ['type', key], 'warn');
    return [...at, key];
  }
  checker.keys(at, ['type', key, 'default'], 'pass');
  const branches = Object.keys(entry).filter(
    (name) => name !== 'type' && typeof entry[name] === 'object',
  );
  if (branches.length === 0 && !Object.hasOwn(entry, 'default'))
    throw checker.fault(at, `'${key}' is missing`);
  const wanted = selector();
  const branch = [wanted, 'default'].find((name) => Object.hasOwn(entry, name));
  const missed = nearMiss(branches, wanted);
  if (missed !== undefined) {
    const message = `the branch '${missed}' is not taken, since it is not spelt '${wanted}'`;
    if (branch === undefined)
      throw checker.fault([...at, missed], message, `Rename it to '${wanted}'.`, 'key');
    checker.warnOfKey([...at, missed], `${message}; 'default' is taken instead`);
  }
  if (branch === undefined) {
    throw checker.fault(
      at,
      `this entry has no '${key}', and no branch for '${wanted}' or 'default'`,
      `Add 'default: {${key}: null}' if other platforms need nothing.`,
    );
  }
  warnOfStrayKeys(checker, at, key, branch);
  if (entry[branch] === null) return undefined;
  checker.keys([...at, branch], [key], 'warn');
  return checker.mapping([...at, branch])[key] === null ? undefined : [...at, branch, key];
}

function sourceType<Type extends string>(
  checker: Checker,
  at: DataPath,
  types: readonly Type[],
): Type {
  if (checker.mapping(at).type === null) {
    throw checker.fault(
      [...at, 'type'],
      'the source type is null',
      "To install nothing here, write 'source: null'.",
    );
  }
  checker.keys(at, ['type'], 'pass');
  return checker.choice([...at, 'type'], types, 'source type');
}

export function readEntry(
  checker: Checker,
  at: DataPath,
  fullType: string,
  platform: Platform,
): Entry | undefined {
  const type = fullType.replace(/-now$/, '');
  const now = type !== fullType;
  const origin = checker.file.locate(at);
  if (isCheckoutType(type))
    return { type, source: checker.object(at, CHECKOUTS[type], 'fault'), origin };
  if (type === 'apt-key-source')
    return { type, source: checker.object(at, keySource, 'warn', ['type']), now, origin };

  if (Object.hasOwn(NAMES, type)) {
    const named = type as NamedType;
    const path = select(checker, at, 'name', () => platform.os);
    return (
      path && {
        type: named,
        name: checker.value(path, NAMES[named]),
        now,
        origin: checker.file.locate(path),
      }
    );
  }

  const path = select(checker, at, 'source', () => rosDistroOf(platform));
  if (!path) return undefined;
  if (type === 'ros-remove-source') {
    sourceType(checker, path, CHECKOUT_TYPES);
    return {
      type,
      source: checker.object(path, removedSource, 'fault', ['version']),
      origin: checker.file.locate(path),
    };
  }
  const kind = sourceType(
    checker,
    path,
    type === 'catkin'
      ? ([...CHECKOUT_TYPES, 'path'] as const)
      : ([...CHECKOUT_TYPES, 'system', 'path'] as const),
  );
  const source = checker.object(path, ROS_SOURCES[kind], kind === 'system' ? 'warn' : 'fault');
  return {
    type: 'ros',
    source,
    origin: checker.file.locate(kind === 'system' ? [...path, 'name'] : path),
  };
}

export function indexesOf(checker: Checker): number[] {
  const list = checker.file.data ?? [];
  if (Array.isArray(list)) return [...list.keys()];
  throw checker.fault(
    [],
    'a recipe must be a list of entries',
    "Start each entry with '- type: ...'.",
  );
}

export function typeAt(checker: Checker, index: number): string {
  if (!Object.hasOwn(checker.mapping([index]), 'type')) checker.keys([index], ['type'], 'pass');
  return checker.choice([index, 'type'], ENTRY_TYPES, 'entry type');
}

/** Checks only what applies to the platform: a fault in another branch, or after `empty`, goes unseen. */
export function readEntries(file: Located, platform: Platform): Recipe {
  const checker = new Checker(file, 'recipe');
  const entries: Entry[] = [];
  for (const index of indexesOf(checker)) {
    const type = typeAt(checker, index);
    if (type === 'empty') break;
    try {
      const entry = readEntry(checker, [index], type, platform);
      if (entry) entries.push(entry);
    } catch (error) {
      throw error instanceof TueError ? error.at(file.locate([index])) : error;
    }
  }
  return { entries, warnings: checker.warnings };
}

export function parseRecipe(text: string, file: string, platform: Platform): Recipe {
  const yaml = parseYaml(text, file, 'recipe');
  const { entries, warnings } = readEntries(yaml, platform);
  const repeats = lostValues(yaml).map(({ message, origin }) => ({ message, origin }));
  return { entries, warnings: [...repeats, ...warnings] };
}
