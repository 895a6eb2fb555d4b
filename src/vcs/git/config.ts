import { lines } from '../../base/text.js';
import { readText } from '../../host/files.js';
import type { Git } from './git.js';

/** One line of a clone's configuration. A key can occur more than once. */
export interface Setting {
  key: string;
  value: string;
}

export type Settings = readonly Setting[];

const PLAIN_SECTION = /^\[(?!include)([a-z]+)(?: "([^"\\]*)")?\]$/;
const PLAIN_SETTING = /^\t([\w-]+) = ([^"\\#;]*)$/;

function parsePlainConfig(text: string): Setting[] | undefined {
  const settings: Setting[] = [];
  let section = '';
  for (const line of lines(text)) {
    const [, kind, name] = PLAIN_SECTION.exec(line) ?? [];
    const [, key, value = ''] = PLAIN_SETTING.exec(line) ?? [];
    if (kind) section = name === undefined ? kind : `${kind}.${name}`;
    else if (key) settings.push({ key: `${section}.${key.toLowerCase()}`, value: value.trim() });
    else return undefined;
  }
  return settings;
}

/** A run reads each clone's file several times. The same text is parsed only once. */
const settingsByText = new Map<string, Settings | undefined>();

/** Undefined unless the file is in the plain form that git itself writes. */
export function configFromFile(gitDir: string): Settings | undefined {
  const text = readText(`${gitDir}/config`) ?? '';
  if (!settingsByText.has(text)) settingsByText.set(text, parsePlainConfig(text));
  return settingsByText.get(text);
}

/** The URL of `origin`. Undefined without that remote, and where `configFromFile` cannot read the file. */
export function originUrlFromFile(gitDir: string): string | undefined {
  return configFromFile(gitDir)?.findLast(({ key }) => key === 'remote.origin.url')?.value;
}

/** Reads one item of the output of `git config -z`. */
export function parseSetting(item: string): Setting {
  const [key = '', value = 'true'] = item.split('\n', 2);
  return { key, value };
}

export async function configFromGit(git: Git): Promise<Setting[]> {
  const items = await git.list(['config', '--local', '--includes', '--list', '-z']);
  return items.map(parseSetting);
}
