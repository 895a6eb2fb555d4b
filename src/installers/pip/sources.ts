// The options of an entry that say where pip looks for packages.
import { withoutSecrets } from '../../base/secrets.js';
import { parsePipRequest } from '../../schema/pip-request.js';

/** Each such option, and the option that adds the same place to pip's usual places. */
const ADDING_OPTIONS = new Map([
  ['--index-url', '--extra-index-url'],
  ['-i', '--extra-index-url'],
  ['--extra-index-url', '--extra-index-url'],
  ['--find-links', '--find-links'],
  ['-f', '--find-links'],
  ['--trusted-host', '--trusted-host'],
]);

/** These also decide which file of a release pip takes. */
const CHOOSING_OPTIONS = ['--no-binary', '--only-binary'];

interface Option {
  flag: string;
  value: string;
}

/** Takes the options with these flags out of the arguments, as `--flag=value` or as two words. */
function extract(
  args: readonly string[],
  flags: readonly string[],
): { taken: Option[]; rest: string[] } {
  const taken: Option[] = [];
  const rest: string[] = [];
  const waiting = [...args];
  for (let word = waiting.shift(); word !== undefined; word = waiting.shift()) {
    const [, flag = '', value] = /^([^=]*)(?:=(.*))?$/.exec(word) ?? [];
    if (flags.includes(flag)) taken.push({ flag, value: value ?? waiting.shift() ?? '' });
    else rest.push(word);
  }
  return { taken, rest };
}

export function optionsIn(name: string): string[] {
  const request = parsePipRequest(name);
  return typeof request === 'string' ? [] : request.options;
}

export function withoutSources(args: readonly string[]): string[] {
  return extract(args, [...ADDING_OPTIONS.keys(), ...CHOOSING_OPTIONS]).rest;
}

/** The options that decide which file pip finds. Offline, only those that name no server. */
export function findingOptions(options: readonly string[], offline: boolean): string[] {
  const { taken, rest } = extract(options, [...ADDING_OPTIONS.keys(), ...CHOOSING_OPTIONS]);
  const usable = taken.filter(({ value }) => !offline || !/^https?:/.test(value));
  const switches = rest.filter((word) => ['--no-index', '--ignore-requires-python'].includes(word));
  return [...usable.flatMap(({ flag, value }) => [flag, value]), ...switches];
}

/**
 * A dependency may have come from the index of any entry. Returns the options that let pip find
 * files from these archives: the entries' folders, and the entries' servers that are among the archives.
 */
export function optionsToReach(archives: readonly string[], names: readonly string[]): string[] {
  const isNeeded = ({ value }: Option): boolean => {
    const place = withoutSecrets(value).replace(/\/+$/, '');
    return !/^https?:/.test(value) || archives.some((archive) => archive.startsWith(place));
  };
  const all = names.flatMap((name) => extract(optionsIn(name), [...ADDING_OPTIONS.keys()]).taken);
  const flags = all
    .filter(isNeeded)
    .map(({ flag, value }) => `${ADDING_OPTIONS.get(flag)}=${value}`);
  return [...new Set(flags)];
}
