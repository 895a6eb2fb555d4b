import path from 'node:path';
import { lines, rewriteText, sortedUnique } from '../base/text.js';
import { exists, listDirectory, makeDirectory, readBytes, writeAtomically } from '../host/files.js';
import type { Host } from '../host/process.js';
import { diffWith, exportWith, noSuchVersion } from './shared/extract.js';
import { parseLogEntry } from './shared/log.js';
import { mergeObstacles, networkObstacles } from './shared/obstacles.js';
import { createInOneStep } from './shared/placement.js';
import { Tool } from './shared/tool.js';
import { isReachable, offlineError } from './shared/transport.js';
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
import type { VersionRequest } from './version-request.js';

const hg = new Tool(
  { name: 'hg', packages: ['mercurial'] },
  {
    flags: ['--noninteractive'],
    variables: { HGPLAIN: '1', HGPLAINEXCEPT: undefined, HGENCODING: 'utf-8' },
  },
);

/** The status codes that differ from git's. */
const GIT_CODES: Record<string, string> = { R: 'D', '!': 'D' };

/** The file in `.hg` that shows each operation in progress. */
const OPERATIONS = {
  rebasestate: 'rebase',
  graftstate: 'graft',
  'histedit-state': 'histedit',
  merge: 'merge',
};

/** Within quotes a name is never read as a query. */
function quoted(name: string): string {
  return `"${name.replace(/["\\]/g, '\\$&')}"`;
}

/** Fills in the template for each revision that a query selects. */
async function query(
  host: Host,
  dir: string,
  revisions: string,
  template = '{node}',
): Promise<string[]> {
  const text = await hg.text(host, dir, ['log', `--rev=${revisions}`, `--template=${template}\\0`]);
  return text.split('\0').slice(0, -1);
}

async function findNode(host: Host, dir: string, name: string): Promise<string | undefined> {
  const [node] = await query(host, dir, `present(${quoted(name)})`);
  return node;
}

/** The node of a repository without commits is all zeros. */
function isNullNode(node: string): boolean {
  return /^0*$/.test(node);
}

async function changesIn(host: Host, dir: string, ...flags: string[]): Promise<FileChange[]> {
  const text = await hg.text(host, dir, ['status', '--print0', ...flags]);
  const items = text.split('\0').filter(Boolean);
  return items.map((item) => {
    const code = item.charAt(0);
    return { code: GIT_CODES[code] ?? code, path: item.slice(2) };
  });
}

function operationIn(dir: string): string | undefined {
  for (const [file, operation] of Object.entries(OPERATIONS)) {
    if (exists(path.join(dir, '.hg', file))) return operation;
  }
  return undefined;
}

function hasSubrepositories(dir: string): boolean {
  return exists(path.join(dir, '.hgsub'));
}

async function version(host: Host, dir: string): Promise<Version> {
  const template = '{p1node}\\n{branch}\\n{activebookmark}\\n{config("paths", "default")}';
  const [found = ''] = await query(host, dir, 'wdir()', template);
  const [node = '', branch, bookmark, url] = found.split('\n');
  return {
    url: url || undefined,
    branch: bookmark || branch,
    revision: isNullNode(node) ? undefined : node,
  };
}

async function isAt(host: Host, dir: string, name: string): Promise<boolean> {
  const { branch, revision } = await version(host, dir);
  if (branch === name) return true;
  return revision !== undefined && revision === (await findNode(host, dir, name));
}

async function status(host: Host, dir: string): Promise<Status> {
  const aheadOrBehind = '(::. and not public()) or only(branch(.) and public(), .)';
  const [current, changes, phases] = await Promise.all([
    version(host, dir),
    changesIn(host, dir),
    query(host, dir, aheadOrBehind, '{phase}'),
  ]);
  const behind = phases.filter((phase) => phase === 'public').length;
  const ahead = phases.length - behind;
  return { ...current, ahead, behind, changes, operation: operationIn(dir) };
}

/** Only counts, because a pull would move the user's bookmarks. */
async function askRemotes(host: Host, dir: string): Promise<number | undefined> {
  const { url } = await version(host, dir);
  if (url === undefined) return undefined;
  const [branch] = await query(host, dir, 'wdir()', '{branch}');
  const args = ['incoming', '--quiet', '--template={branch}\\n', '--', url];
  // Status 1 says that there is nothing new.
  const incoming = await hg.contact(host, dir, url, args, [0, 1]);
  return lines(incoming).filter((name) => name === branch).length;
}

/** Named branches and bookmarks. A clone does not keep the remote's apart from its own. */
async function branches(host: Host, dir: string): Promise<Branches> {
  const named = await hg.text(host, dir, ['branches', '--template={branch}\\n']);
  const bookmarks = await hg.text(host, dir, ['bookmarks', '--template={bookmark}\\n']);
  return { local: sortedUnique(lines(named + bookmarks)) };
}

async function extract(host: Host, dir: string, to: string, name = '.'): Promise<void> {
  const node = await findNode(host, dir, name);
  if (node === undefined) throw noSuchVersion(dir, name);
  makeDirectory(to);
  if (isNullNode(node)) return;
  const flags = ['--config=ui.archivemeta=false', '--type=files', `--rev=${node}`];
  await hg.text(host, dir, ['archive', ...flags, '--', to]);
}

/** Edits the file, because hg has no command that writes a setting. */
function setUrl(dir: string, url: string): void {
  const file = path.join(dir, '.hg/hgrc');
  const setting = /^(\[paths\][^\n]*\n(?:(?!\[)[^\n]*\n)*?default\s*=)[^\r\n]*/m;
  const change = (text: string): string =>
    setting.test(text)
      ? text.replace(setting, (_, key) => `${key} ${url}`)
      : `${text}\n[paths]\ndefault = ${url}\n`;
  writeAtomically(file, rewriteText(readBytes(file) ?? Buffer.of(), change));
}

/** Moves by name and not by node, because that also activates a bookmark. */
async function moveTo(host: Host, dir: string, name?: string): Promise<void> {
  const args = ['update'];
  if (name !== undefined) args.push('--merge', '--tool=:fail', `--rev=${quoted(name)}`);
  // `hg update` pulls the sub-repositories.
  if (host.offline) args.push('--config=subrepos.allowed=false');
  const connection = hasSubrepositories(dir)
    ? hg.connectionTo(`the sub-repositories of ${dir}`)
    : undefined;
  await hg.text(host, dir, args, { onInterrupt: 'wait', connection });
}

function create(
  host: Host,
  dir: string,
  { url }: SourceSpec,
  { version: name }: VersionRequest = {},
): Promise<void> {
  return createInOneStep(dir, 'hg', async (fresh) => {
    const movesLater = Boolean(name) || host.offline;
    const flags = movesLater ? ['--noupdate'] : [];
    await hg.contact(host, '.', url, ['clone', ...flags, '--', url, fresh]);
    if (name && !(await findNode(host, fresh, name))) throw noSuchVersion(url, name);
    if (movesLater) await moveTo(host, fresh, name);
  });
}

/** Left to itself, hg would stay on a branch that the recipe no longer names. */
async function requestedName(
  host: Host,
  dir: string,
  { version: name, formerVersion }: VersionRequest,
): Promise<string | undefined> {
  if (name !== undefined || formerVersion === undefined) return name;
  return (await isAt(host, dir, formerVersion)) ? 'default' : undefined;
}

async function localChangesAgainst(host: Host, dir: string, node: string): Promise<string[]> {
  const changedOrIgnored = await changesIn(host, dir, '-mardui');
  if (changedOrIgnored.length === 0) return [];
  return mergeObstacles(dir, '.hg', {
    current: (to) => extract(host, dir, to),
    next: (to) => extract(host, dir, to, node),
  });
}

async function update(
  host: Host,
  dir: string,
  { url }: SourceSpec,
  request: VersionRequest = {},
): Promise<string[]> {
  const operation = operationIn(dir);
  if (operation) return [`a ${operation} is in progress`];
  const requested = await requestedName(host, dir, request);
  const before = await version(host, dir);
  const reachable = isReachable(host, url);
  try {
    if (reachable) await hg.contact(host, dir, url, ['pull', '--', url]);
  } catch (error) {
    return networkObstacles(error);
  }
  if (before.url !== url) {
    if (!reachable) return [`it needs a network to follow ${url}`];
    setUrl(dir, url);
  }

  const name = requested ?? before.branch ?? 'default';
  const node = await findNode(host, dir, name);
  if (node === undefined) {
    if (requested === undefined) return [];
    throw reachable ? noSuchVersion(url, name) : offlineError(`${dir} does not have '${name}'`);
  }
  if (node === before.revision) return [];
  const leftBehind = await query(host, dir, `only(., ${node}) and not public()`);
  if (leftBehind.length > 0) return [`it has unpushed commits that '${name}' does not have`];
  const obstacles = await localChangesAgainst(host, dir, node);
  if (obstacles.length > 0) return obstacles;
  await moveTo(host, dir, name);
  return [];
}

async function log(host: Host, dir: string, most: number): Promise<LogEntry[]> {
  const template = '{node}\\n{date|rfc3339date}\\n{author|person}\\n{desc|firstline}';
  const entries = await query(host, dir, `limit(reverse(::. - null), ${most})`, template);
  return entries.map(parseLogEntry);
}

async function localWork(host: Host, dir: string): Promise<string[]> {
  const ignored = await changesIn(host, dir, '--ignored');
  const unpushed = await query(host, dir, 'not public()');
  const changes = await changesIn(host, dir);
  const work = workIn(
    { changes, operation: operationIn(dir), ahead: unpushed.length },
    ignored.map((file) => file.path),
  );
  if (listDirectory(path.join(dir, '.hg/shelved')).length > 0) work.push('shelved changes');
  if (hasSubrepositories(dir)) work.push('sub-repositories, which may hold work');
  return work;
}

export const hgSource: Source<'hg'> = {
  type: 'hg',
  program: hg.program,
  helpersFor: () => [],
  hasBranchInUrl: false,
  detect: (dir) => exists(path.join(dir, '.hg/requires')),
  create,
  update,
  fetcher: (host, options) => new TrialFetcher(hgSource, host, options),
  version,
  isAt,
  status,
  diff: diffWith(extract, status),
  log,
  askRemotes,
  branches,
  export: exportWith(extract),
  notExported: (_host, dir) => Promise.resolve(hasSubrepositories(dir) ? ['sub-repositories'] : []),
  localWork,
};
