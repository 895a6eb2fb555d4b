import path from 'node:path';
import { words } from '../../base/text.js';
import { listDirectory, readText } from '../../host/files.js';
import { isReadable } from '../../host/readable.js';

/** One suite of one archive that apt reads packages from. */
export interface Archive {
  file: string;
  url: string;
  suite: string;
  components: string[];
  signedBy?: string;
}

const MAIN_FILE = '/etc/apt/sources.list';
const PARTS_DIR = '/etc/apt/sources.list.d';

/** apt ignores a file whose name has other characters. */
const PART_NAME = /^[\w:-][\w.:-]*\.(list|sources)$/;

/** `deb [OPTIONS] URL SUITE COMPONENT...` */
const DEB_LINE = /^[ \t]*deb[ \t]+(?:\[([^\]]*)\][ \t]*)?([^#\n]+)/gm;

export function sourceListFiles(): string[] {
  const parts = listDirectory(PARTS_DIR)
    .filter((name) => PART_NAME.test(name))
    .map((name) => path.join(PARTS_DIR, name));
  return [MAIN_FILE, ...parts].filter(isReadable);
}

function withoutSlash(url: string): string {
  return url.replace(/\/+$/, '');
}

/** Reads a `.list` file. */
export function parseOneLineList(text: string, file: string): Archive[] {
  return [...text.matchAll(DEB_LINE)].map(([, options = '', rest = '']) => {
    const [url = '', suite = '', ...components] = words(rest);
    const signedBy = /signed-by=(\S+)/.exec(options)?.[1];
    return { file, url: withoutSlash(url), suite, components, signedBy };
  });
}

/** The words of a field, which may continue on indented lines. */
function fieldOf(stanza: string, name: string): string[] {
  const field = new RegExp(String.raw`^${name}:(.*(\n[ \t].*)*)`, 'im');
  return words(field.exec(stanza)?.[1] ?? '');
}

function parseStanza(stanza: string, file: string): Archive[] {
  const hasBinaries = fieldOf(stanza, 'Types').includes('deb');
  const isDisabled = /^(no|false)$/i.test(fieldOf(stanza, 'Enabled').join(''));
  if (!hasBinaries || isDisabled) return [];
  const components = fieldOf(stanza, 'Components');
  const [signedBy] = fieldOf(stanza, 'Signed-By');
  const suites = fieldOf(stanza, 'Suites');
  const urls = fieldOf(stanza, 'URIs').map(withoutSlash);
  return urls.flatMap((url) => suites.map((suite) => ({ file, url, suite, components, signedBy })));
}

/** Reads a `.sources` file. */
export function parseStanzas(text: string, file: string): Archive[] {
  const withoutComments = text.replace(/^#.*\n?/gm, '');
  return withoutComments.split(/\n\s*\n/).flatMap((stanza) => parseStanza(stanza, file));
}

export function configuredArchives(): Archive[] {
  return sourceListFiles().flatMap((file) => {
    const text = readText(file) ?? '';
    return file.endsWith('.sources') ? parseStanzas(text, file) : parseOneLineList(text, file);
  });
}

/** A URL as apt compares and prints it: without its scheme, its login and the slashes at its ends. */
export function addressOf(url: string): string {
  return withoutSlash(url.replace(/^[a-z0-9+]+:\/*([^/]*@)?/i, ''));
}

export function isSameSuite(one: Archive, other: Archive): boolean {
  return addressOf(one.url) === addressOf(other.url) && one.suite === other.suite;
}
