import { TueError } from '../../../base/error.js';
import { sortedUnique } from '../../../base/text.js';
import { splitPackage } from '../../../installers/apt/installed.js';

/** The version is part of the name and of the prefix, so that dpkg takes two versions for two packages. */
export interface Identity {
  name: string;
  version: string;
  prefix: string;
}

export function identityOf(stem: string, version: string): Identity {
  if (!/^[a-z0-9][a-z0-9+.-]*$/.test(stem)) {
    throw new TueError('usage', `${JSON.stringify(stem)} cannot be the name of a Debian package`, {
      hint: "Give --name in lower case letters, digits and '+.-', with a letter or digit first.",
    });
  }
  if (!/^\d[a-z0-9+.]*(-[a-z0-9+.]+)*$/.test(version)) {
    throw new TueError(
      'usage',
      `${JSON.stringify(version)} cannot be the version of this package`,
      {
        hint: "It becomes part of the name: a digit first, then lower case letters, digits and '+.-'.",
      },
    );
  }
  const name = `${stem}-${version}`;
  return { name, version, prefix: `/opt/${name}` };
}

/** apt's way to ask for a package, in dpkg's words. A version with a wildcard has no such form. */
function relationOf(request: string): string {
  const { name, architecture, version } = splitPackage(request);
  const exact = version && /^\d[\w.+:~-]*$/.test(version) ? ` (= ${version})` : '';
  return `${name}${architecture ? `:${architecture}` : ''}${exact}`;
}

/** The setup files of both build tools run Python. */
export function dependsOf(requests: readonly string[]): string[] {
  return sortedUnique([...requests.map(relationOf), 'python3']);
}

export function controlText(fields: Record<string, string>): string {
  return Object.entries(fields)
    .map(([key, value]) => `${key}: ${value.replace(/\s+/g, ' ').trim()}\n`)
    .join('');
}
