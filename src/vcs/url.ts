import path from 'node:path';
import { unescape } from 'node:querystring';

type Settings = Record<string, string | undefined>;

/** The two spellings that a forge serves alike. */
const FORGE_URL = /^(?:git@([^:/]+):|https:\/\/([^@:/]+)\/)([^:]+\.git)$/;
const REMOTE_URL =
  /^(?:[a-z][a-z0-9+.-]*:\/\/(?:[^/]*@)?(\[[^\]]*\]|[^/:]*)[^/]*|(?:[^/@]*@)?([^/:]+):)(.*)$/i;

export function isLocalPath(url: string): boolean {
  return !REMOTE_URL.test(url);
}

/** Where a URL's clone lies under the repositories folder: HOST/OWNER/NAME, and never outside it. */
export function cloneLocation(url: string): string {
  const [, urlHost, scpHost, rest = url] = REMOTE_URL.exec(url) ?? [];
  const parts = [
    urlHost || scpHost || 'local',
    ...path.posix
      .normalize(`/${rest}`)
      .replace(/\/?\.git\/*$/, '')
      .split('/'),
  ];
  return parts
    .filter(Boolean)
    .map((part) => (/^\.(\.|git)?$/.test(part) ? `_${part}` : part))
    .join('/');
}

export function isSameRepository(one: string, other: string): boolean {
  // Subversion answers with its URL escaped.
  const place = (url: string): string => unescape(cloneLocation(url));
  return place(one) === place(other);
}

/** What the environment says about SSH for this URL; undefined where it says nothing. */
export function wantsSsh(url: string, settings: Settings): boolean | undefined {
  const setting =
    (url.includes('gitlab') ? settings.TUE_ENV_GITLAB_USE_SSH : undefined) ??
    (url.includes('github') ? settings.TUE_ENV_GITHUB_USE_SSH : undefined) ??
    settings.TUE_ENV_GIT_USE_SSH;
  return setting === undefined ? undefined : setting === 'true';
}

/** A forge's URL in the spelling that the environment wants, HTTPS by default. Any other URL stays as it is. */
export function preferredUrl(url: string, settings: Settings): string {
  const [, sshHost, httpsHost, repository] = FORGE_URL.exec(url) ?? [];
  const host = sshHost ?? httpsHost;
  if (host === undefined || repository?.startsWith('/')) return url;
  return wantsSsh(url, settings) ? `git@${host}:${repository}` : `https://${host}/${repository}`;
}
