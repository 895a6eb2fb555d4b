// During a sync from a pack, a bare repository on this machine stands in for each remote.
import { pathToFileURL } from 'node:url';
import { withoutSecrets } from '../../base/secrets.js';
import { carried, carriedDir } from '../../host/carried.js';
import type { Host, RunOptions, Variables } from '../../host/process.js';
import { cloneLocation } from '../url.js';

/** The same for every spelling of a URL. */
export function repositoryKey(url: string): string {
  return cloneLocation(withoutSecrets(url));
}

export function carriedRepository(host: Host, url: string): string | undefined {
  return carriedDir(host) && carried(host, 'repositories', repositoryKey(url));
}

/** The variable that gives git these settings, as `-c` does. git 2.25 has no other variable for that. */
export function withGitSettings(variables: Variables, settings: readonly string[]): Variables {
  const quoted = settings.map((setting) => `'${setting.replaceAll("'", String.raw`'\''`)}'`);
  const all = [variables.GIT_CONFIG_PARAMETERS, ...quoted].filter(Boolean);
  return { GIT_CONFIG_PARAMETERS: all.join(' ') };
}

/** An `=` would end the key of a setting. */
export function standInUrl(repository: string): string {
  return pathToFileURL(repository).href.replaceAll('=', '%3D');
}

/** Makes git read the stand-in where it is given the URL. Undefined if the pack lacks that remote. */
export function towardsCarried(
  host: Host,
  url: string,
  options: RunOptions,
): RunOptions | undefined {
  const repository = carriedRepository(host, url);
  if (repository === undefined) return undefined;
  const settings = withGitSettings(host.variables, [
    `url.${standInUrl(repository)}.insteadOf=${url}`,
  ]);
  return {
    ...options,
    variables: { ...options.variables, ...settings, GIT_ALLOW_PROTOCOL: 'file' },
  };
}
