import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { XmlElement } from '@rgrove/parse-xml';
import { TueError } from '../base/error.js';
import { exists, readText, writeAtomically } from '../host/files.js';
import type { Host, RunOptions } from '../host/process.js';
import { SSH } from './program.js';
import { diffWith, exportWith, noSuchVersion } from './shared/extract.js';
import { mergeObstacles, networkObstacles } from './shared/obstacles.js';
import { createInOneStep } from './shared/placement.js';
import { Tool } from './shared/tool.js';
import { isReachable } from './shared/transport.js';
import { TrialFetcher } from './shared/trial-fetcher.js';
import { workIn } from './shared/work.js';
import type {
  Branches,
  FileChange,
  LogEntry,
  Source,
  Status,
  SourceSpec,
  Version,
} from './source.js';
import { isLocalPath } from './url.js';
import type { VersionRequest } from './version-request.js';

const svn = new Tool(
  { name: 'svn', packages: ['subversion'] },
  { flags: ['--non-interactive'], pollsSockets: true },
);

/** A working copy has no history, so each update saves the newest log entries here. */
const LOG_FILE = '.svn/tue-log.xml';
const LOG_LENGTH = 200;

/** Subversion's codes for a revision or a path that does not exist. */
const NOT_FOUND = /\b(E160006|W170000)\b/;

const GIT_CODES: Record<string, string> = {
  added: 'A',
  conflicted: 'U',
  deleted: 'D',
  missing: 'D',
  unversioned: '?',
  ignored: '!',
};

/** What `svn info` says of a working copy or a URL. */
interface Info {
  url: string;
  root: string;
  uuid: string;
  revision: string;
}

/** The outermost elements with a name, at any depth. */
function descendants(element: XmlElement | undefined, name: string): XmlElement[] {
  const children = (element?.children ?? []).filter(
    (child): child is XmlElement => child.type === 'element',
  );
  return children.flatMap((child) => (child.name === name ? [child] : descendants(child, name)));
}

function textOf(element: XmlElement | undefined, name: string): string {
  return descendants(element, name)[0]?.text ?? '';
}

/** The parser is loaded only for a workspace that uses Subversion. */
async function elementsIn(xml: string, name: string): Promise<XmlElement[]> {
  // The parser is a CommonJS module, which has only a default export once it is bundled.
  const { default: parser } = await import('@rgrove/parse-xml');
  return descendants(parser.parseXml(xml).root ?? undefined, name);
}

async function parseInfo(xml: string): Promise<Info> {
  const [entry] = await elementsIn(xml, 'entry');
  return {
    url: textOf(entry, 'url'),
    root: textOf(entry, 'root'),
    uuid: textOf(entry, 'uuid'),
    revision: entry?.attributes.revision ?? '',
  };
}

async function localInfo(host: Host, dir: string): Promise<Info> {
  return parseInfo(await svn.text(host, dir, ['info', '--xml']));
}

/** wstool's files write a revision as `-r12`. */
function revisionOf(name = 'HEAD'): string {
  return name.replace(/^-?r(?=\d)/, '');
}

async function remoteInfo(host: Host, location: string, name?: string): Promise<Info> {
  const url = isLocalPath(location) ? pathToFileURL(location).href : location;
  const revision = revisionOf(name);
  if (!/^(\d+|HEAD|\{[^{}@/]+\})$/i.test(revision)) {
    throw new TueError('source', `'${name}' is not a Subversion revision`, {
      hint: 'Give a number, HEAD or a {date}. A branch or a tag is part of the URL.',
    });
  }
  try {
    const xml = await svn.contact(host, '/', url, ['info', '--xml', '--', `${url}@${revision}`]);
    return await parseInfo(xml);
  } catch (error) {
    const isAbsent = error instanceof TueError && NOT_FOUND.test(error.context.output ?? '');
    throw isAbsent ? noSuchVersion(url, revision) : error;
  }
}

function peggedUrl({ url, revision }: Info): string {
  return `${url}@${revision}`;
}

/** The options for a log or an export, which ask the server. */
function askingServer(dir: string): RunOptions {
  return { connection: svn.connectionTo(`the server of ${dir}`) };
}

/** Externals may lie on any server. */
function externalsFlags({ offline }: Host): string[] {
  return offline ? ['--ignore-externals'] : [];
}

async function saveLog(host: Host, dir: string, at: Info): Promise<void> {
  const args = ['log', '--xml', `--limit=${LOG_LENGTH}`, '--', peggedUrl(at)];
  const outcome = await svn.attempt(host, dir, args, askingServer(dir));
  if (outcome.status === 0) writeAtomically(path.join(dir, LOG_FILE), outcome.bytes);
}

/** Undefined for an entry of `svn status` that has not changed. */
function changeOf(entry: XmlElement): FileChange | undefined {
  const attributes = descendants(entry, 'wc-status')[0]?.attributes ?? {};
  const { item = '', props } = attributes;
  const file = entry.attributes.path ?? '';
  if (attributes['tree-conflicted'] || props === 'conflicted') return { code: 'U', path: file };
  const isUnchanged = ['normal', 'external', 'none'].includes(item) && props !== 'modified';
  return isUnchanged ? undefined : { code: GIT_CODES[item] ?? 'M', path: file };
}

async function changesIn(host: Host, dir: string, ...flags: string[]): Promise<FileChange[]> {
  const xml = await svn.text(host, dir, ['status', '--xml', ...flags]);
  const entries = await elementsIn(xml, 'entry');
  return entries.map(changeOf).filter((change) => change !== undefined);
}

async function version(host: Host, dir: string): Promise<Version> {
  const { url, revision } = await localInfo(host, dir);
  return { url, revision };
}

async function isAt(host: Host, dir: string, name: string): Promise<boolean> {
  // Only the server knows where HEAD or a date is.
  if (/^(HEAD|\{.*\})$/i.test(name)) return true;
  const { revision } = await localInfo(host, dir);
  return revisionOf(name) === revision;
}

async function status(host: Host, dir: string): Promise<Status> {
  const [current, changes] = await Promise.all([version(host, dir), changesIn(host, dir)]);
  return { ...current, changes };
}

/** Without `remote`, this writes the working copy's own revision, unedited. */
async function exportTo(host: Host, dir: string, to: string, remote?: Info): Promise<void> {
  const from = remote ? ['--', peggedUrl(remote)] : ['--revision=BASE', '--', '.'];
  const args = ['export', '--quiet', '--ignore-externals', ...from, `${to}@`];
  await svn.text(host, dir, args, askingServer(dir));
}

async function extract(host: Host, dir: string, to: string, name?: string): Promise<void> {
  const { url, revision } = await localInfo(host, dir);
  if (name === undefined || revisionOf(name) === revision) return exportTo(host, dir, to);
  if (url.startsWith('file:')) return exportTo(host, dir, to, await remoteInfo(host, url, name));
  throw new TueError('source', `${dir} holds only revision ${revision}`, {
    hint: `Update it to ${name} first.`,
  });
}

function create(
  host: Host,
  dir: string,
  { url }: SourceSpec,
  request: VersionRequest = {},
): Promise<void> {
  return createInOneStep(dir, 'svn', async (fresh) => {
    const there = await remoteInfo(host, url, request.version);
    const flags = ['--quiet', ...externalsFlags(host)];
    const args = ['checkout', ...flags, '--', peggedUrl(there), path.basename(fresh)];
    await svn.contact(host, path.dirname(fresh), url, args);
    await saveLog(host, fresh, there);
  });
}

async function localChangesAgainst(host: Host, dir: string, there: Info): Promise<string[]> {
  const changedOrIgnored = await changesIn(host, dir, '--no-ignore');
  if (changedOrIgnored.length === 0) return [];
  return mergeObstacles(dir, '.svn', {
    current: (to) => exportTo(host, dir, to),
    next: (to) => exportTo(host, dir, to, there),
  });
}

async function switchTo(host: Host, dir: string, url: string, name?: string): Promise<string[]> {
  const here = await localInfo(host, dir);
  const isAtRevision = name === undefined || revisionOf(name) === here.revision;
  if (here.url === url && isAtRevision && !isReachable(host, url)) return [];
  const there = await remoteInfo(host, url, name);
  if (there.uuid !== here.uuid) return [`${url} is another repository than ${here.url}`];
  if (peggedUrl(there) === peggedUrl(here)) return [];
  const obstacles = await localChangesAgainst(host, dir, there);
  if (obstacles.length > 0) return obstacles;

  if (there.root !== here.root) {
    const relocate = ['relocate', '--ignore-externals', '--', here.root, there.root];
    await svn.contact(host, dir, url, relocate);
  }
  const flags = ['--quiet', '--ignore-ancestry', '--accept=postpone', ...externalsFlags(host)];
  await svn.contact(host, dir, url, ['switch', ...flags, '--', peggedUrl(there), '.']);
  await saveLog(host, dir, there);
  const conflicts = (await changesIn(host, dir)).filter(({ code }) => code === 'U');
  return conflicts.map((conflict) => `${conflict.path} has a conflict`);
}

function revisionNumber(entry: XmlElement | undefined): number {
  return Number(entry?.attributes.revision ?? 0);
}

async function log(host: Host, dir: string, most: number): Promise<LogEntry[]> {
  const { url, revision } = await localInfo(host, dir);
  const askLog = ['log', '--xml', `--limit=${Math.max(most, 1)}`];
  const xml = url.startsWith('file:')
    ? await svn.text(host, dir, askLog, askingServer(dir))
    : (readText(path.join(dir, LOG_FILE)) ?? '<log/>');
  const entries = await elementsIn(xml, 'logentry');
  const known = entries.filter((entry) => revisionNumber(entry) <= Number(revision));
  // After the user's own `svn update`, the last commit is newer than the saved log.
  const last = await elementsIn(await svn.text(host, dir, ['info', '--xml']), 'commit');
  const newer = last.filter((entry) => revisionNumber(entry) > revisionNumber(known[0]));
  return [...newer, ...known].slice(0, most).map((entry) => ({
    revision: entry.attributes.revision ?? '',
    time: textOf(entry, 'date'),
    author: textOf(entry, 'author'),
    subject: textOf(entry, 'msg').split('\n')[0] ?? '',
  }));
}

async function askRemotes(host: Host, dir: string): Promise<number> {
  const { url, revision } = await localInfo(host, dir);
  const args = ['log', '--xml', '--quiet', `--revision=HEAD:${revision}`, '--', `${url}@HEAD`];
  const entries = await elementsIn(await svn.contact(host, dir, url, args), 'logentry');
  return entries.filter((entry) => revisionNumber(entry) > Number(revision)).length;
}

async function foldersAt(host: Host, url: string): Promise<string[]> {
  const xml = await svn.contact(host, '/', url, ['list', '--xml', '--', `${url}@HEAD`]);
  const folders = (await elementsIn(xml, 'entry')).filter((one) => one.attributes.kind === 'dir');
  return folders.map((folder) => textOf(folder, 'name'));
}

/** Branches are only a convention: the folder `trunk`, and the folders in `branches` beside it. */
async function branches(host: Host, dir: string, mayAsk: boolean): Promise<Branches> {
  const { url, root } = await localInfo(host, dir);
  const layout = /^(.*?)\/(?:(trunk)|branches\/([^/]+)|tags\/[^/]+)(?:\/|$)/;
  const [, project, trunk, branch] = layout.exec(url.slice(root.length)) ?? [];
  const own = trunk ?? branch;
  const local = own === undefined ? [] : [decodeURIComponent(own)];
  if (!mayAsk || project === undefined) return { local };
  const top = await foldersAt(host, root + project);
  const others = top.includes('branches')
    ? await foldersAt(host, `${root}${project}/branches`)
    : [];
  return { local, remote: [...top.filter((name) => name === 'trunk'), ...others] };
}

async function notExported(host: Host, dir: string): Promise<string[]> {
  const externals = await svn.text(host, dir, ['propget', '--recursive', 'svn:externals', '.']);
  return externals.trim() === '' ? [] : ['externals'];
}

async function localWork(host: Host, dir: string): Promise<string[]> {
  const found = await changesIn(host, dir, '--no-ignore');
  const changes = found.filter(({ code }) => code !== '!');
  const ignored = found.filter(({ code }) => code === '!').map((file) => file.path);
  return workIn({ changes }, ignored);
}

export const svnSource: Source<'svn'> = {
  type: 'svn',
  program: svn.program,
  helpersFor: (url) => (url.startsWith('svn+ssh:') ? [SSH] : []),
  hasBranchInUrl: true,
  detect: (dir) => exists(path.join(dir, '.svn/wc.db')),
  create,
  update: (host, dir, { url }, request) =>
    switchTo(host, dir, url, request?.version).catch(networkObstacles),
  fetcher: (host, options) => new TrialFetcher(svnSource, host, options),
  version,
  isAt,
  status,
  diff: diffWith(extract, status),
  log,
  askRemotes,
  branches,
  export: exportWith(extract),
  notExported,
  localWork,
};
