import path from 'node:path';
import * as z from 'zod';
import { TueError, type Origin } from '../base/error.js';
import { Checker } from './checker.js';
import { gitUrl, optional, text } from './values.js';
import { parseYaml, type DataPath, type Located } from './yaml-file.js';

export const VCS_TYPES = ['git', 'hg', 'svn', 'bzr', 'tar', 'zip'] as const;

export interface WorkspaceRepository {
  /** Its folder, relative to the workspace and inside it. */
  localName: string;
  type: (typeof VCS_TYPES)[number];
  url: string;
  version?: string;
  origin: Origin;
}

/** The entries of a `.rosinstall` that name no repository. */
const OTHER_ENTRIES = ['other', 'setup-file'] as const;

const version = optional(text.regex(/^(?!-)/, 'reads as an option'));

function localNameOf(checker: Checker, at: DataPath, name: string, part?: 'key'): string {
  const normal = path.posix.normalize(name.trim()).replace(/(?<=.)\/$/, '');
  if (text.safeParse(name).success && !/^(\/|\.$|\.\.(\/|$))|(^|\/)\.(git|hg|svn|bzr)(\/|$)/i.test(normal))
    return normal;
  throw checker.fault(at, `${JSON.stringify(name)} is not a folder inside the workspace`, undefined, part);
}

function fromRepos(checker: Checker): WorkspaceRepository[] {
  if (checker.mapping([]).repositories === null) return [];
  return Object.keys(checker.mapping(['repositories'])).map((name) => {
    const at = ['repositories', name];
    return {
      localName: localNameOf(checker, at, name, 'key'),
      ...checker.value(at, z.object({ url: gitUrl, version })),
      type: checker.choice([...at, 'type'], VCS_TYPES, 'repository type'),
      origin: checker.file.locate(at, 'key'),
    };
  });
}

function fromRosinstall(checker: Checker, index: number): WorkspaceRepository[] {
  checker.keys([index], [...VCS_TYPES, ...OTHER_ENTRIES], 'fault');
  return VCS_TYPES.filter((type) => Object.hasOwn(checker.mapping([index]), type)).map((type) => {
    const entry = checker.value([index, type], z.object({ 'local-name': text, uri: gitUrl, version }));
    return {
      localName: localNameOf(checker, [index, type, 'local-name'], entry['local-name']),
      url: entry.uri,
      version: entry.version,
      type,
      origin: checker.file.locate([index]),
    };
  });
}

/** A `.repos` file of vcstool, or a `.rosinstall` file, told apart by shape. */
export function readWorkspaceFile(file: Located): WorkspaceRepository[] {
  const checker = new Checker(file, 'file');
  const data = file.data ?? [];
  const all = Array.isArray(data) ? data.flatMap((_, index) => fromRosinstall(checker, index)) : fromRepos(checker);
  const seen = new Set<string>();
  const twice = all.find(({ localName }) => seen.size === seen.add(localName).size);
  if (twice) throw new TueError('file', `two repositories want '${twice.localName}'`, { origin: twice.origin });
  return all;
}

export function parseWorkspaceFile(content: string, file: string): WorkspaceRepository[] {
  return readWorkspaceFile(parseYaml(content, file, 'file'));
}
