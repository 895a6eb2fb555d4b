import path from 'node:path';
import * as z from 'zod';
import { TueError, type Origin } from '../base/error.js';
import { Checker, formatWarning } from './checker.js';
import { isMapping } from './record.js';
import { lostValues } from './repeated-keys.js';
import { CHECKOUT_TYPES } from './entries.js';
import { gitUrl, optional, text } from './values.js';
import { parseYaml, type DataPath, type Located, type YamlFile } from './yaml-file.js';

export const VCS_TYPES = CHECKOUT_TYPES;

export interface Entry {
  /** Its folder, relative to the workspace and inside it. */
  localName: string;
  type: (typeof VCS_TYPES)[number];
  url: string;
  version?: string;
  /** For an archive. */
  sha256?: string;
}

export interface WorkspaceRepository extends Entry {
  origin: Origin;
}

export function isArchive(type: Entry['type']): boolean {
  return type === 'tar' || type === 'zip';
}

/** The entries of a `.rosinstall` that name no repository. */
const OTHER_ENTRIES = ['other', 'setup-file'] as const;

const version = optional(text.regex(/^(?!-)/, 'reads as an option'));
const sha256 = optional(text.toLowerCase().regex(/^[0-9a-f]{64}$/, 'is not 64 hexadecimal digits'));

function localNameOf(checker: Checker, at: DataPath, name: string, part?: 'key'): string {
  const normal = path.posix.normalize(name.trim()).replace(/(?<=.)\/$/, '');
  if (
    text.safeParse(name).success &&
    !/^(\/|\.$|\.\.(\/|$))|(^|\/)\.(git|hg|svn|bzr)(\/|$)/i.test(normal)
  ) {
    return normal;
  }
  throw checker.fault(
    at,
    `${JSON.stringify(name)} is not a folder inside the workspace`,
    undefined,
    part,
  );
}

/** The files that a `.repos` file builds on, as they are written under its key `extends`. */
export function extendedFiles(file: Located): { name: string; origin: Origin }[] {
  if (!isMapping(file.data)) return [];
  const checker = new Checker(file, 'file');
  const given = file.data.extends ?? [];
  const paths = Array.isArray(given) ? given.map((_, index) => ['extends', index]) : [['extends']];
  return paths.map((at) => ({ name: checker.value(at, text), origin: file.locate(at) }));
}

function fromRepos(checker: Checker): WorkspaceRepository[] {
  const { repositories } = checker.mapping([]);
  const onlyExtends = repositories === undefined && extendedFiles(checker.file).length > 0;
  checker.noteUnknownKeys([], ['repositories', 'extends']);
  if (repositories === null || onlyExtends) return [];
  return Object.keys(checker.mapping(['repositories'])).map((name) => {
    const at = ['repositories', name];
    checker.noteUnknownKeys(at, ['type', 'url', 'version', 'sha256']);
    return {
      localName: localNameOf(checker, at, name, 'key'),
      ...checker.value(at, z.object({ url: gitUrl, version, sha256 })),
      type: checker.choice([...at, 'type'], VCS_TYPES, 'repository type'),
      origin: checker.file.locate(at, 'key'),
    };
  });
}

function fromRosinstall(checker: Checker, index: number): WorkspaceRepository[] {
  checker.keys([index], [...VCS_TYPES, ...OTHER_ENTRIES], 'fault');
  return VCS_TYPES.filter((type) => Object.hasOwn(checker.mapping([index]), type)).map((type) => {
    const entry = checker.value(
      [index, type],
      z.object({ 'local-name': text, uri: gitUrl, version, sha256 }),
    );
    checker.noteUnknownKeys([index, type], ['local-name', 'uri', 'version', 'sha256', 'meta']);
    // wstool refuses keys that it does not know, except under `meta`, which may hold anything.
    const hasMeta = z
      .object({ meta: z.object({}) })
      .safeParse(checker.mapping([index, type])).success;
    return {
      localName: localNameOf(checker, [index, type, 'local-name'], entry['local-name']),
      url: entry.uri,
      version: entry.version,
      sha256:
        entry.sha256 ??
        (hasMeta ? checker.value([index, type, 'meta', 'sha256'], sha256) : undefined),
      type,
      origin: checker.file.locate([index]),
    };
  });
}

/** A `.repos` file of vcstool, or a `.rosinstall` file, told apart by shape. */
export function readWorkspaceFile(
  file: Located,
  warn?: (message: string) => void,
): WorkspaceRepository[] {
  const checker = new Checker(file, 'file');
  const data = file.data ?? [];
  const all = Array.isArray(data)
    ? data.flatMap((_, index) => fromRosinstall(checker, index))
    : fromRepos(checker);
  const seen = new Set<string>();
  const twice = all.find(({ localName }) => seen.size === seen.add(localName).size);
  if (twice) {
    throw new TueError('file', `two repositories want '${twice.localName}'`, {
      origin: twice.origin,
    });
  }
  const unchecked = all.find((one) => one.sha256 !== undefined && !isArchive(one.type));
  if (unchecked) {
    throw new TueError('file', 'only a tar or zip archive takes a sha256', {
      origin: unchecked.origin,
    });
  }
  for (const warning of checker.warnings) warn?.(formatWarning(warning));
  return all;
}

/** The file's own entries, without those of the files that it extends. */
export function readWorkspaceYaml(
  file: YamlFile,
  warn?: (message: string) => void,
): WorkspaceRepository[] {
  for (const warning of lostValues(file)) warn?.(formatWarning(warning));
  return readWorkspaceFile(file, warn);
}

/** Holds an entry that comes from elsewhere to the rules of a file. Its faults have `source` as their place. */
export function checkEntry(
  { localName, ...fields }: Partial<Entry> & Pick<Entry, 'localName'>,
  source: string,
): Entry {
  const data = { repositories: { [localName]: fields } };
  return readWorkspaceFile({ data, locate: () => ({ file: source }) })[0] as Entry;
}

export function isSameEntry(one: Entry, other: Entry | undefined): boolean {
  return (['localName', 'type', 'url', 'version', 'sha256'] as const).every(
    (key) => one[key] === other?.[key],
  );
}

export function parseWorkspaceFile(
  content: string,
  file: string,
  warn?: (message: string) => void,
): WorkspaceRepository[] {
  return readWorkspaceYaml(parseYaml(content, file, 'file'), warn);
}
