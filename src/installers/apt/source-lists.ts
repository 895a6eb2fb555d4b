import path from 'node:path';
import { words } from '../../base/text.js';
import { isAccessible, listDirectory, readText } from '../../host/files.js';
import { constants } from 'node:fs';

/** One suite of one archive that apt reads packages from. */
export interface Archive {
  file: string;
  url: string;
  suite: string;
  components: string[];
  signedBy?: string;
}

const PARTS = '/etc/apt/sources.list.d';

export function sourceListFiles(): string[] {
  // apt passes over a file whose name has other characters.
  const parts = listDirectory(PARTS).filter((name) =>
    /^[\w:-][\w.:-]*\.(list|sources)$/.test(name),
  );
  return ['/etc/apt/sources.list', ...parts.map((name) => path.join(PARTS, name))].filter((file) =>
    isAccessible(file, constants.R_OK),
  );
}

function withoutSlash(url: string): string {
  return url.replace(/\/+$/, '');
}

export function parseOneLineList(text: string, file: string): Archive[] {
  return [...text.matchAll(/^[ \t]*deb[ \t]+(?:\[([^\]]*)\][ \t]*)?([^#\n]+)/gm)].map(
    ([, options = '', rest = '']) => {
      const [url = '', suite = '', ...components] = words(rest);
      return {
        file,
        url: withoutSlash(url),
        suite,
        components,
        signedBy: /signed-by=(\S+)/.exec(options)?.[1],
      };
    },
  );
}

export function parseStanzas(text: string, file: string): Archive[] {
  const withoutComments = text.replace(/^#.*\n?/gm, '');
  return withoutComments.split(/\n\s*\n/).flatMap((stanza) => {
    const field = (name: string): string[] =>
      words(new RegExp(`^${name}:(.*(\\n[ \\t].*)*)`, 'im').exec(stanza)?.[1] ?? '');
    if (!field('Types').includes('deb') || /^(no|false)$/i.test(field('Enabled').join('')))
      return [];
    const rest = { file, components: field('Components'), signedBy: field('Signed-By')[0] };
    return field('URIs').flatMap((url) =>
      field('Suites').map((suite) => ({ ...rest, url: withoutSlash(url), suite })),
    );
  });
}

export function configuredArchives(): Archive[] {
  return sourceListFiles().flatMap((file) =>
    (file.endsWith('.sources') ? parseStanzas : parseOneLineList)(readText(file) ?? '', file),
  );
}

/** A URL as apt compares and prints it: without its scheme, its login and the slashes at its ends. */
export function addressOf(url: string): string {
  return withoutSlash(url.replace(/^[a-z0-9+]+:\/*([^/]*@)?/i, ''));
}

export function isSameSuite(one: Archive, other: Archive): boolean {
  return addressOf(one.url) === addressOf(other.url) && one.suite === other.suite;
}
