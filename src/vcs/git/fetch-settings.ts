// What steers the fetch of many clones, read with few processes.
import { unlessFailing } from '../../host/memo.js';
import type { Host } from '../../host/process.js';
import { gitDirOf } from './clone-state.js';
import { configFromFile, parseSetting, type Settings } from './config.js';
import { Git, listInEach } from './git.js';

/** From all of git's configuration files, and not only from the clone's own. */
export interface FetchSettings {
  refspecs: string[];
  tagOption?: string;
}

const FETCH_KEYS = String.raw`^remote\.origin\.(fetch|tagopt)$`;
const NO_MATCH = 1;
/** Fails if a ref has lost its commit. */
const CHECK_REFS = ['rev-list', '--quiet', '--no-walk', '--all', '--'];
/** Otherwise git 2.25 passes over such a ref, and a partial clone downloads the commit. */
const STRICT_AND_LOCAL = { GIT_REF_PARANOIA: '1', GIT_ALLOW_PROTOCOL: 'none' };

/** Whether the configuration of the user or of the machine may add to a clone's own. */
async function hasSharedSettings(host: Host): Promise<boolean> {
  const args = ['config', '--get-regexp', String.raw`${FETCH_KEYS}|^includeif\.`];
  const outsideAnyClone = { variables: { GIT_DIR: '/dev/null' } };
  const { status } = await new Git(host, '/').attempt(args, outsideAnyClone);
  return status !== NO_MATCH;
}

/** Undefined unless one plain file has all of the clone's own settings. */
function plainSettingsOf(dir: string): Settings | undefined {
  const settings = unlessFailing(() => configFromFile(gitDirOf(dir)));
  return settings?.some(({ key }) => key === 'extensions.worktreeconfig') ? undefined : settings;
}

async function settingsOf(host: Host, dirs: readonly string[]): Promise<(Settings | undefined)[]> {
  const plain = (await hasSharedSettings(host)) ? undefined : dirs.map(plainSettingsOf);
  if (plain && !plain.includes(undefined)) return plain;
  const listed = await listInEach(host, dirs, ['config', '-z', '--get-regexp', FETCH_KEYS]);
  return listed.map((items) => items?.map(parseSetting));
}

function valuesOf(name: string, settings: Settings): string[] {
  return settings.filter(({ key }) => key === `remote.origin.${name}`).map(({ value }) => value);
}

/** Undefined for a damaged clone. That clone needs a fetch, which mends or reports the damage. */
export async function fetchSettingsOf(
  host: Host,
  dirs: readonly string[],
): Promise<(FetchSettings | undefined)[]> {
  const all = await settingsOf(host, dirs);
  const checks = await listInEach(host, dirs, CHECK_REFS, STRICT_AND_LOCAL);
  return all.map((settings, index) => {
    if (!settings || !checks[index]) return undefined;
    const tagOption = valuesOf('tagopt', settings).at(-1);
    return { refspecs: valuesOf('fetch', settings), tagOption };
  });
}
