import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { words } from '../../base/text.js';
import { KINDS } from '../../installers/kinds.js';
import {
  isCheckoutEntry,
  isCheckoutType,
  type Entry,
  type KeySource,
  type RosSource,
} from '../../schema/entries.js';
import { kindOfEntryType } from '../../schema/package-syntax.js';

/** A call's options, and the recipe keys that they stand for. */
const GIT_OPTIONS = {
  'target-dir': 'path',
  version: 'version',
  sha256: 'sha256',
  shallow: 'shallow',
};
const ROS_OPTIONS = { ...GIT_OPTIONS, 'sub-dir': 'sub-dir' };
const REMOVE_OPTIONS = { 'target-dir': 'path', eol: 'eol' };
const KEY_SOURCE_OPTIONS = {
  'include-distribution': 'include-distribution',
  'distribution-extension': 'distribution-extensions',
  'key-file': 'key-file',
  'key-fingerprint': 'key-fingerprint',
  'key-url': 'key-url',
  'repo-component': 'repo-components',
  'repo-name': 'repo-name',
  'repo-url': 'repo-url',
  'source-file': 'source-file',
};

type Options = Record<string, string>;

function keysFrom(args: readonly string[], options: Options): Record<string, string | string[]> {
  const keys: Record<string, string | string[]> = {};
  for (const arg of args.filter(Boolean)) {
    const [, option = arg, value = ''] = /^--([^=]*)=(.*)$/s.exec(arg) ?? [];
    const key = Object.hasOwn(options, option) ? options[option] : undefined;
    if (key === undefined) {
      const known = Object.keys(options).map((name) => `--${name}`);
      throw new TueError('script', `unknown argument '${arg}'`, {
        hint: didYouMean(`--${option}`, known) ?? `It takes: ${known.join('=, ')}=`,
      });
    }
    // A repeated option, such as --repo-component, fills a list under the plural key.
    const isList = key === `${option}s`;
    keys[key] = isList ? [...(keys[key] ?? []), value] : value;
  }
  return keys;
}

function rosSourceFrom([type, location, ...options]: readonly string[]): object {
  if (!isCheckoutType(type)) return { type, name: location };
  return { type, url: location, ...keysFrom(options, ROS_OPTIONS) };
}

/** The recipe entries that a call such as `tue-install-git URL --version=V` stands for, unchecked. */
export function entriesFromWords(type: string, args: readonly string[]): object[] {
  const [first, ...options] = args;
  if (isCheckoutType(type)) return [{ type, url: first, ...keysFrom(options, GIT_OPTIONS) }];
  const plainType = type.replace(/-now$/, '');
  const kind = kindOfEntryType(plainType, KINDS);
  if (kind) return kind.namesInCall(args).map((name) => ({ type, name }));
  switch (plainType) {
    case 'ros':
      return [{ type, source: rosSourceFrom(args) }];
    case 'ros-remove-source':
      return [{ type, source: { type: 'git', url: first, ...keysFrom(options, REMOVE_OPTIONS) } }];
    case 'apt-key-source':
      return [{ type, ...keysFrom(args, KEY_SOURCE_OPTIONS) }];
    default:
      return [{ type, name: first }];
  }
}

function optionsFrom(source: Record<string, unknown>, options: Options): string[] {
  const found: string[] = [];
  for (const [option, key] of Object.entries(options)) {
    const values: unknown[] = Array.isArray(source[key]) ? source[key] : [source[key]];
    for (const value of values) {
      const isSet = typeof value === 'string' || typeof value === 'boolean';
      if (isSet) found.push(`--${option}=${value}`);
    }
  }
  return found;
}

/** tue-env's parser always prints `include-distribution`, and never `repo-name`. */
function keySourceOptions(source: KeySource): string[] {
  const included = source['include-distribution'] ?? true;
  const printed = { ...source, 'include-distribution': included, 'repo-name': undefined };
  return optionsFrom(printed, KEY_SOURCE_OPTIONS);
}

function rosSourceWords(source: RosSource): string[] {
  if (source.type === 'system') return [source.type, source.name];
  if (source.type === 'path') return [source.type, source.path];
  return [source.type, source.url, ...optionsFrom(source, ROS_OPTIONS)];
}

/** The call that does what an entry does, without `tue-install-`. */
export function wordsFromEntry(entry: Entry): string[] {
  const type = 'now' in entry && entry.now ? `${entry.type}-now` : entry.type;
  if (isCheckoutEntry(entry)) {
    return [type, entry.source.url, ...optionsFrom(entry.source, GIT_OPTIONS)];
  }
  switch (entry.type) {
    case 'ros-remove-source':
      return [type, entry.source.url, ...optionsFrom(entry.source, REMOVE_OPTIONS)];
    case 'apt-key-source':
      return [type, ...keySourceOptions(entry.source)];
    case 'ros':
      return [type, ...rosSourceWords(entry.source)];
    default:
      return [type, ...words(entry.name)];
  }
}
