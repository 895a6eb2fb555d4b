import path from 'node:path';
import { LIMITS } from '../../../base/limits.js';
import { maskSecrets } from '../../../base/secrets.js';
import type { Environment } from '../../../environment/environment.js';
import {
  isFile,
  listDirectory,
  lstat,
  readBytes,
  readText,
  realPath,
  stat,
} from '../../../host/files.js';
import { isInside } from '../../../host/paths.js';
import type { Reporter } from '../../../host/reporter.js';
import { allPlaces } from '../../build/index.js';
import { markup } from './markup.js';

/** A comment or a README can put any HTML into Doxygen's pages, so they may run nothing and load only their own files. */
const POLICY =
  "default-src 'none'; style-src 'self' file: 'unsafe-inline'; img-src 'self' file:; base-uri 'none'; form-action 'none'";
const COPIED = /^\w[\w.-]*\.(html|css|png|jpg|gif)$/;
/** Doxygen builds its menu with a script. These pages replace it. */
const MENU = {
  'annotated.html': 'Classes',
  'namespaces.html': 'Namespaces',
  'files.html': 'Files',
};
const READ_BY_DOXYGEN = /\.(md|markdown|dox|py|pyw|java|[chi](c|h|pp|xx|\+\+|nl|dl)?)$/i;
/** A Doxygen command that quotes a file, with a path that is absolute or goes up. */
const QUOTES_OUTSIDE =
  /[\\@](\w{0,10}include\w{0,6}|snippet\w{0,6}|example|image(\{[^}]{0,80}\})?\s+\w+)(\{[^}]{0,80}\})?[ \t]+"?(\/|\S{0,200}\.\.\/)/;

/** The report of the doxygen profile. */
export interface ApiDocs {
  dir: string;
  /** The files to copy from `dir`. */
  files: string[];
  /** By a package's real path: its page in the site. */
  pages: Map<string, string>;
}

interface PackagePlace {
  dir: string;
  top: string;
}

/** A file in a package through which Doxygen may have read something outside the repository. */
function leakIn(dir: string, top: string): string | undefined {
  for (const name of listDirectory(dir).filter((one) => !one.startsWith('.'))) {
    const file = path.join(dir, name);
    const stats = lstat(file);
    const real = stats?.isSymbolicLink() ? realPath(file) : undefined;
    if (real && (!isInside(real, top) || path.relative(top, real).includes('.git/'))) return file;
    const isSource = READ_BY_DOXYGEN.test(name) && isFile(file);
    if (isSource && QUOTES_OUTSIDE.test(readText(file) ?? '')) return file;
    const inner = stats?.isDirectory() ? leakIn(file, top) : undefined;
    if (inner) return inner;
  }
  return undefined;
}

/** Doxygen names a folder's page after a digest, so only the title tells which folder it is. */
function folderPages(dir: string, files: readonly string[]): Map<string, string> {
  return new Map(
    files
      .filter((name) => /^dir_[0-9a-f]{32}\.html$/.test(name))
      .map((name) => {
        const title = /<title>.*?: (.*) Directory Reference</.exec(
          readText(`${dir}/${name}`) ?? '',
        );
        return [title?.[1] ?? '', name];
      }),
  );
}

/** The newest report of the doxygen profile, if it can be published. */
export function findApiDocs(
  environment: Environment,
  packages: readonly PackagePlace[],
  reporter: Reporter,
): ApiDocs | undefined {
  const writtenAt = (dir: string): number => stat(path.join(dir, 'index.html'))?.mtimeMs ?? 0;
  const [dir] = allPlaces(environment)
    .map(({ log }) => path.join(log, 'reports/doxygen/html'))
    .filter(writtenAt)
    .sort((one, other) => writtenAt(other) - writtenAt(one));
  if (dir === undefined) return undefined;
  const settings = readText(path.join(dir, '../Doxyfile')) ?? '';
  const covered = packages.filter((one) => settings.includes(`INPUT += "${one.dir}"`));
  if (covered.length === 0) return undefined;
  const [leak] = covered.flatMap((one) => leakIn(one.dir, one.top) ?? []);
  if (leak !== undefined) {
    reporter.warn(
      `the API docs are left out: ${leak} may bring in a file from outside its repository`,
    );
    return undefined;
  }
  const files = listDirectory(dir).filter((name) => {
    const stats = lstat(path.join(dir, name));
    return COPIED.test(name) && stats?.isFile() && stats.size <= LIMITS.apiFileBytes;
  });
  const folders = folderPages(dir, files);
  const front = files.includes('files.html') ? 'files.html' : 'index.html';
  // A title has the last parts of the folder's path, and the longest match is the surest.
  const titles = [...folders.keys()].sort((one, other) => other.length - one.length);
  const pageOf = (one: PackagePlace): string => {
    const title = titles.find((end) => one.dir.endsWith(path.join('/', end)));
    return `api/${(title && folders.get(title)) || front}`;
  };
  return { dir, files, pages: new Map(covered.map((one) => [one.dir, pageOf(one)])) };
}

/** One of the report's files, as the site has it. */
export function apiFile({ dir, files }: ApiDocs, name: string): string | Buffer {
  const bytes = readBytes(path.join(dir, name)) ?? Buffer.alloc(0);
  if (!name.endsWith('.html')) return bytes;
  const menu = Object.entries(MENU)
    .filter(([page]) => files.includes(page))
    .map(([page, label]) => markup` · <a href="${page}">${label}</a>`);
  const body = bytes
    .toString()
    .replace(/<script\b.*?(<\/script>|$)|<img class="footer"[^<>]*>/gis, (found) =>
      found.startsWith('<img') ? 'Doxygen' : '',
    )
    .replace(/<link href="[\w/.]+"[^<>]*>/g, '')
    .replace(/[^<>]+/g, maskSecrets)
    // A policy stops neither a redirect nor an early connection, so these elements lose their names.
    .replace(/<(?=meta|link|i?frame)/gi, '<x-');
  const head = markup`<!doctype html><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${POLICY}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="doxygen.css">
    <div class="contents"><a href="../index.html">Catalogue</a>${menu}</div>`;
  return head.html + body;
}
