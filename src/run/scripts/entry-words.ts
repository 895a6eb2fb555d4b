import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { words } from '../../base/text.js';
import { KINDS } from '../../installers/kinds.js';
import { isCheckoutEntry, isCheckoutType, type Entry } from '../../schema/entries.js';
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
  ...Object.fromEntries(['key-file', 'key-fingerprint', 'key-url'].map((key) => [key, key])),
  'repo-component': 'repo-components',
  ...Object.fromEntries(['repo-name', 'repo-url', 'source-file'].map((key) => [key, key])),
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
    keys[key] = key === `${option}s` ? [...(keys[key] ?? []), value] : value;
  }
  return keys;
}

/** The recipe entries that a call such as `tue-install-git URL --version=V` stands for, as yet unchecked. */
export function entriesFromWords(type: string, args: readonly string[]): object[] {
  const [first, second] = args;
  if (isCheckoutType(type)) return [{ type, url: first, ...keysFrom(args.slice(1), GIT_OPTIONS) }];
  const plainType = type.replace(/-now$/, '');
  const kind = kindOfEntryType(plainType, KINDS);
  if (kind) return kind.namesInCall(args).map((name) => ({ type, name }));
  switch (plainType) {
    case 'ros':
      return [
        {
          type,
          source: isCheckoutType(first)
            ? { type: first, url: second, ...keysFrom(args.slice(2), ROS_OPTIONS) }
            : { type: first, name: second },
        },
      ];
    case 'ros-remove-source':
      return [
        { type, source: { type: 'git', url: first, ...keysFrom(args.slice(1), REMOVE_OPTIONS) } },
      ];
    case 'apt-key-source':
      return [{ type, ...keysFrom(args, KEY_SOURCE_OPTIONS) }];
    default:
      return [{ type, name: first }];
  }
}

function optionsFrom(source: Record<string, unknown>, options: Options): string[] {
  return Object.entries(options).flatMap(([option, key]) =>
    [source[key]]
      .flat()
      .flatMap((value) =>
        typeof value === 'string' || typeof value === 'boolean' ? [`--${option}=${value}`] : [],
      ),
  );
}

/** The other way: the call that does what an entry does, without `tue-install-`. */
export function wordsFromEntry(entry: Entry): string[] {
  const type = 'now' in entry && entry.now ? `${entry.type}-now` : entry.type;
  if (isCheckoutEntry(entry)) {
    return [type, entry.source.url, ...optionsFrom(entry.source, GIT_OPTIONS)];
  }
  switch (entry.type) {
    case 'ros-remove-source':
      return [type, entry.source.url, ...optionsFrom(entry.source, REMOVE_OPTIONS)];
    case 'apt-key-source':
      return [
        type,
        ...optionsFrom(
          {
            ...entry.source,
            'include-distribution': entry.source['include-distribution'] ?? true,
            'repo-name': undefined,
          },
          KEY_SOURCE_OPTIONS,
        ),
      ];
    case 'ros': {
      const { source } = entry;
      if ('url' in source)
        return [type, source.type, source.url, ...optionsFrom(source, ROS_OPTIONS)];
      return [type, source.type, source.type === 'system' ? source.name : source.path];
    }
    default:
      return [type, ...words(entry.name)];
  }
}
