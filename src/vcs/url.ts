import path from 'node:path';
import { unescape } from 'node:querystring';

type Settings = Record<string, string | undefined>;

/** `git@HOST:PATH.git` or `https://HOST/PATH.git`. A forge serves both. */
const FORGE_URL = /^(?:git@([^:/]+):|https:\/\/([^@:/]+)\/)([^:]+\.git)$/;
/** `SCHEME://USER@HOST:PORT/PATH` or `USER@HOST:PATH`. The groups: either host, and the path. */
const REMOTE_URL =
  /^(?:[a-z][a-z0-9+.-]*:\/\/(?:[^/]*@)?(\[[^\]]*\]|[^/:]*)[^/]*|(?:[^/@]*@)?([^/:]+):)(.*)$/i;

export function isLocalPath(url: string): boolean {
  return !REMOTE_URL.test(url);
}

/** HOST/OWNER/NAME: the path of a URL's clone, which never leaves the repositories folder. */
export function cloneLocation(url: string): string {
  const [, urlHost, scpHost, rest = url] = REMOTE_URL.exec(url) ?? [];
  const server = urlHost || scpHost || 'local';
  const repository = path.posix.normalize(`/${rest}`).replace(/\/?\.git\/*$/, '');
  const parts = [server, ...repository.split('/')].filter(Boolean);
  // The names `.`, `..` and `.git` have a meaning of their own in a path.
  return parts.map((part) => (/^\.(\.|git)?$/.test(part) ? `_${part}` : part)).join('/');
}

export function isRelativePath(url: string): boolean {
  return isLocalPath(url) && !/^(\/|~(\/|$))/.test(url);
}

/** Where the sources lie that a project names by a relative path. */
export const PROJECT_LOCATION = 'local/PROJECT/';

/** The `cloneLocation` of such a source. It is the same in every clone of the project. */
export function locationInProject(source: string, projectDir: string): string {
  const parts = path.relative(projectDir, source).split('/');
  return cloneLocation(
    ['PROJECT', ...parts.map((part) => part.replace(/^\.\.$/, '_..'))].join('/'),
  );
}

export function isSameRepository(one: string, other: string): boolean {
  if (one === other) return true;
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

/** Spells a forge's URL as the environment wants, by default with HTTPS. Other URLs stay. */
export function preferredUrl(url: string, settings: Settings): string {
  const [, sshHost, httpsHost, repository] = FORGE_URL.exec(url) ?? [];
  const host = sshHost ?? httpsHost;
  if (host === undefined || repository?.startsWith('/')) return url;
  return wantsSsh(url, settings) ? `git@${host}:${repository}` : `https://${host}/${repository}`;
}
