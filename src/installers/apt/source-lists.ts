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
  const parts = listDirectory(PARTS).filter((name) => /\.(list|sources)$/.test(name));
  return ['/etc/apt/sources.list', ...parts.map((name) => path.join(PARTS, name))].filter((file) =>
    isAccessible(file, constants.R_OK),
  );
}

function withoutSlash(url: string): string {
  return url.replace(/\/+$/, '');
}

export function parseOneLineList(text: string, file: string): Archive[] {
  return [...text.matchAll(/^[ \t]*deb[ \t]+(?:\[([^\]]*)\][ \t]*)?([^#\n]+)/gm)].map(([, options = '', rest = '']) => {
    const [url = '', suite = '', ...components] = words(rest);
    return { file, url: withoutSlash(url), suite, components, signedBy: /signed-by=(\S+)/.exec(options)?.[1] };
  });
}

export function parseStanzas(text: string, file: string): Archive[] {
  return text.split(/\n\s*\n/).flatMap((stanza) => {
    const field = (name: string): string[] =>
      words(new RegExp(`^${name}:(.*(\\n[ \\t].*)*)`, 'im').exec(stanza)?.[1] ?? '');
    if (!field('Types').includes('deb') || /^(no|false)$/i.test(field('Enabled').join(''))) return [];
    const rest = { file, components: field('Components'), signedBy: field('Signed-By')[0] };
    return field('URIs').flatMap((url) => field('Suites').map((suite) => ({ ...rest, url: withoutSlash(url), suite })));
  });
}

export function configuredArchives(): Archive[] {
  return sourceListFiles().flatMap((file) =>
    (file.endsWith('.sources') ? parseStanzas : parseOneLineList)(readText(file) ?? '', file),
  );
}

export function isSameSuite(one: Archive, other: Archive): boolean {
  const address = ({ url }: Archive): string => url.replace(/^https?:/, '');
  return address(one) === address(other) && one.suite === other.suite;
}
