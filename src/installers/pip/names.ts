// Reads and rewrites the text of pip requirements.
import { unescape } from 'node:querystring';
import { withoutSecrets } from '../../base/secrets.js';
import { parsePipRequest } from '../../schema/pip-request.js';

/** A name at the start of a requirement, unless it is the start of a URL or a path. */
const PROJECT_NAME = /^[\w.-]+(?![\w.-]*[+:/])/;

/** `git+URL[@REVISION]`. The group is the URL. */
const GIT_URL = /git\+([^/]*\/\/[^/]*[^@#\s]*)[^#\s]*/;

/** `NAME[EXTRAS]RANGE ; MARKER`. The groups are the name with its extras, and the marker. */
const FROM_INDEX = /^([\w.-]+(?:\[.*?\])?)[^@:/;]*?( ;.*)?$/;

/** The project's name, normalised as pip does. A URL or a path is returned as it is. */
export function projectOf(requirement: string): string {
  const name = PROJECT_NAME.exec(requirement)?.[0];
  if (name === undefined) return requirement;
  return name.toLowerCase().replace(/[-_.]+/g, '-');
}

/** The pip requirements in an entry's name, without its options. A faulty name has none. */
export function requirementsIn(name: string): string[] {
  const request = parsePipRequest(name);
  return typeof request === 'string' ? [] : request.requirements;
}

/** What identifies a package from git, whatever its revision: the URL and the subdirectory. */
export function repositoryOf(requirement: string): string | undefined {
  const withFragment = new RegExp(String.raw`${GIT_URL.source}(#\S*)?`);
  const [, url, fragment = ''] = withFragment.exec(requirement) ?? [];
  if (url === undefined) return undefined;
  const subdirectory = /subdirectory=[^&]+/.exec(fragment)?.[0] ?? '';
  return withoutSecrets(url) + subdirectory;
}

/** The requirement for exactly the installed version. A version is a number, or a git URL with a commit. */
export function pin(requirement: string, versions: ReadonlyMap<string, string>): string {
  const repository = repositoryOf(requirement);
  if (repository !== undefined) {
    const installed = [...versions.values()].find((url) => repositoryOf(url) === repository);
    const commit = /@(\w+)(#.*)?$/.exec(installed ?? '')?.[1];
    return commit === undefined ? requirement : requirement.replace(GIT_URL, `git+$1@${commit}`);
  }
  const [, name, marker = ''] = FROM_INDEX.exec(requirement) ?? [];
  const version = versions.get(projectOf(requirement));
  if (name === undefined || version === undefined) return requirement;
  const operator = version.startsWith('git+') ? ' @ ' : '==';
  return `${name}${operator}${version}${marker}`;
}

/** Whether a requirement is a URL or a path, with or without a name before it. */
export function isLocated(requirement: string): boolean {
  return !FROM_INDEX.test(requirement);
}

/** The last part of the path of a URL, or of a requirement that is a URL or a path. */
export function fileNameOf(location: string): string {
  const name = location.replace(/( ;|[?#]|\[[\w.,-]*\]$).*/, '').replace(/.*\//, '');
  return unescape(name);
}
