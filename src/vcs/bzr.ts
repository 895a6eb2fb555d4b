import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { lines } from '../base/text.js';
import { exists, listDirectory, moveDirectory, readText, realPath } from '../host/files.js';
import type { Host } from '../host/process.js';
import { withScratch } from '../host/scratch.js';
import { SSH } from './program.js';
import { diffWith, exportWith, noSuchVersion } from './shared/extract.js';
import { mergeObstacles, networkObstacles } from './shared/obstacles.js';
import { createInOneStep } from './shared/placement.js';
import { Tool } from './shared/tool.js';
import { isReachable, offlineError } from './shared/transport.js';
import { TrialFetcher } from './shared/trial-fetcher.js';
import { workIn } from './shared/work.js';
import type { FileChange, LogEntry, Source, Status, SourceSpec, Version } from './source.js';
import { isLocalPath } from './url.js';
import type { VersionRequest } from './version-request.js';

const brz = new Tool(
  { name: 'brz', packages: ['brz'] },
  { flags: ['--no-aliases'], variables: { BRZ_PROGRESS_BAR: 'none', BRZ_LOG: '/dev/null' } },
);

/** By the first column of `brz status --short`. */
const GIT_CODES: Record<string, string> = { '?': '?', C: 'U', '+': 'A', '-': 'D' };

/** A revision, and the folder of a branch that has it. */
interface Revision {
  branch: string;
  id: string;
}

/** Bazaar cannot fetch without changing the files, so a branch of ours mirrors the remote. */
function mirrorOf(dir: string): string {
  return path.resolve(dir, '.bzr/tue-upstream');
}

async function makeMirror(host: Host, url: string, to: string): Promise<void> {
  await brz.contact(host, '.', url, ['branch', '--no-tree', '--standalone', '--', url, to]);
}

async function fetchMirror(host: Host, dir: string, url: string): Promise<void> {
  const mirror = mirrorOf(dir);
  if (exists(mirror)) {
    await brz.contact(host, '.', url, ['pull', '--overwrite', `--directory=${mirror}`, '--', url]);
    return;
  }
  await withScratch(async (scratch) => {
    const fresh = path.join(scratch, 'new');
    await makeMirror(host, url, fresh);
    moveDirectory(fresh, mirror);
  });
}

/** Other ways to name a revision hold the URL of another branch, which Bazaar would contact. */
function isLocalName(name: string): boolean {
  return /^(?:(?:revid|tag|date):.+|(?:revno:|last:)?[^:]+)$/.test(name) && !name.includes('..');
}

/** `brz revision-info` prints a number and an id. */
function parseRevisionId(output: string): string {
  return `revid:${output.trim().split(/\s+/)[1]}`;
}

/** Without a name: the newest revision of the branch. */
async function findId(host: Host, branch: string, name?: string): Promise<string | undefined> {
  if (name !== undefined && !isLocalName(name)) return undefined;
  const flags = name === undefined ? [] : [`--revision=${name}`];
  const outcome = await brz.attempt(host, branch, ['revision-info', ...flags]);
  return outcome.status === 0 ? parseRevisionId(outcome.stdout) : undefined;
}

/** Looks in the checkout, and then in its mirror. */
async function findRevision(host: Host, dir: string, name: string): Promise<Revision | undefined> {
  for (const branch of [dir, mirrorOf(dir)].filter(exists)) {
    const id = await findId(host, branch, name);
    if (id !== undefined) return { branch, id };
  }
  return undefined;
}

/** Bazaar writes a parent on this machine as a relative URL or a `file:` URL. */
function urlOfParent(dir: string, location: string): string | undefined {
  if (location.startsWith('../')) {
    return path.resolve(realPath(dir) ?? dir, decodeURIComponent(location));
  }
  if (location.startsWith('file:///')) return fileURLToPath(location);
  return location || undefined;
}

async function version(host: Host, dir: string): Promise<Version> {
  const [parent, tree] = await Promise.all([
    brz.attempt(host, dir, ['config', 'parent_location']),
    brz.text(host, dir, ['revision-info', '--tree']),
  ]);
  const id = parseRevisionId(tree);
  return {
    url: urlOfParent(dir, parent.stdout.trim()),
    revision: id === 'revid:null:' ? undefined : id,
  };
}

async function isAt(host: Host, dir: string, name: string): Promise<boolean> {
  const [current, found] = await Promise.all([version(host, dir), findRevision(host, dir, name)]);
  return found !== undefined && found.id === current.revision;
}

async function setUrl(host: Host, dir: string, url: string): Promise<void> {
  const location = isLocalPath(url) ? path.resolve(url) : url;
  await brz.text(host, dir, ['config', '--scope=branch', `parent_location=${location}`]);
}

/** A rename gives two changes, and a line that is about no file gives none. */
function parseStatusLine(line: string): FileChange[] {
  const flags = line.slice(0, 3);
  const name = line.slice(4);
  const isAboutFile = flags.trim() !== '' && /^[-+R?XC ][NDKM! ][* ]$/.test(flags);
  if (!isAboutFile) return [];
  const [from = '', to] = name.split(' => ');
  if (flags.startsWith('R') && to !== undefined) {
    return [
      { code: 'D', path: from },
      { code: 'A', path: to },
    ];
  }
  const contentCode = /[D!]/.test(flags) ? 'D' : 'M';
  return [{ code: GIT_CODES[flags.charAt(0)] ?? contentCode, path: name }];
}

async function treeStatus(host: Host, dir: string): Promise<Pick<Status, 'changes' | 'operation'>> {
  const found = lines(await brz.text(host, dir, ['status', '--short', '--no-classify']));
  const hasPendingMerge = found.some((line) => line.startsWith('P'));
  return {
    changes: found.flatMap(parseStatusLine),
    operation: hasPendingMerge ? 'merge' : undefined,
  };
}

async function ignoredIn(host: Host, dir: string): Promise<string[]> {
  const text = await brz.text(host, dir, ['ls', '--ignored', '--recursive', '--null']);
  return text.split('\0').filter(Boolean);
}

/** Counts the commits that only the checkout has, or only its mirror. Undefined if not known. */
async function countOnly(
  host: Host,
  dir: string,
  side: 'mine' | 'theirs',
): Promise<number | undefined> {
  const mirror = mirrorOf(dir);
  if (!exists(mirror)) return undefined;
  const outcome = await brz.attempt(host, dir, ['missing', '--line', `--${side}-only`, mirror]);
  // Status 1 only says that the branches differ.
  if (outcome.status > 1) return undefined;
  return lines(outcome.stdout).filter((line) => /^\d+: /.test(line)).length;
}

async function status(host: Host, dir: string): Promise<Status> {
  const [current, tree, ahead, behind] = await Promise.all([
    version(host, dir),
    treeStatus(host, dir),
    countOnly(host, dir, 'mine'),
    countOnly(host, dir, 'theirs'),
  ]);
  return { ...current, ...tree, ahead, behind };
}

async function askRemotes(host: Host, dir: string): Promise<undefined> {
  const { url } = await version(host, dir);
  if (url !== undefined) await fetchMirror(host, dir, url);
}

async function exportTo(host: Host, { branch, id }: Revision, to: string): Promise<void> {
  await brz.text(host, branch, ['export', '--format=dir', `--revision=${id}`, '--', to]);
}

async function extract(host: Host, dir: string, to: string, name?: string): Promise<void> {
  const wanted = name ?? (await version(host, dir)).revision ?? '0';
  const found = await findRevision(host, dir, wanted);
  if (!found) throw noSuchVersion(dir, name ?? '');
  await exportTo(host, found, to);
}

/** A pull in a bound checkout would change the branch that it is bound to, which is not ours. */
function isBound(dir: string): boolean {
  const settings = readText(path.join(dir, '.bzr/branch/branch.conf')) ?? '';
  return exists(path.join(dir, '.bzr/branch/location')) || /^bound\s*=\s*true/im.test(settings);
}

function create(
  host: Host,
  dir: string,
  { url }: SourceSpec,
  { version: name }: VersionRequest = {},
): Promise<void> {
  return createInOneStep(dir, 'bzr', async (fresh) => {
    const scratch = path.dirname(fresh);
    const mirror = path.join(scratch, 'seen');
    await makeMirror(host, url, mirror);
    const id = await findId(host, mirror, name);
    if (id === undefined) throw noSuchVersion(url, name ?? '');
    const flags = ['--standalone', `--revision=${id}`];
    await brz.text(host, scratch, ['branch', ...flags, '--', mirror, fresh]);
    moveDirectory(mirror, mirrorOf(fresh));
    await setUrl(host, fresh, url);
  });
}

async function update(
  host: Host,
  dir: string,
  { url }: SourceSpec,
  { version: name }: VersionRequest = {},
): Promise<string[]> {
  if (isBound(dir)) return ["it is bound to another branch, and is left to 'brz update'"];
  const [before, tree] = await Promise.all([version(host, dir), treeStatus(host, dir)]);
  if (tree.operation) return [`a ${tree.operation} is in progress`];
  const mirror = mirrorOf(dir);
  const reachable = isReachable(host, url);
  try {
    if (reachable) await fetchMirror(host, dir, url);
  } catch (error) {
    return networkObstacles(error);
  }
  const hasNewUrl = before.url !== url;
  if (!reachable && (hasNewUrl || !exists(mirror))) return [`it needs a network to follow ${url}`];
  if (hasNewUrl) await setUrl(host, dir, url);

  const id = await findId(host, mirror, name);
  if (id === undefined) {
    if (reachable) throw noSuchVersion(url, name ?? '');
    throw offlineError(`${dir} does not have '${name}'`);
  }
  if (id === before.revision) return [];
  if ((await countOnly(host, dir, 'mine')) !== 0) {
    const isOnlyAhead = name === undefined && (await countOnly(host, dir, 'theirs')) === 0;
    return isOnlyAhead ? [] : [`it has unpushed commits that ${name ?? url} does not have`];
  }
  const hasLocalFiles = tree.changes.length > 0 || (await ignoredIn(host, dir)).length > 0;
  if (hasLocalFiles) {
    const obstacles = await mergeObstacles(dir, '.bzr', {
      current: (to) => exportTo(host, { branch: dir, id: before.revision ?? '0' }, to),
      next: (to) => exportTo(host, { branch: mirror, id }, to),
    });
    if (obstacles.length > 0) return obstacles;
  }
  // The mirror has every commit of the branch, so going back loses nothing.
  const args = ['pull', '--overwrite', '--no-remember', `--revision=${id}`, '--', mirror];
  await brz.text(host, dir, args, { onInterrupt: 'wait' });
  return [];
}

function parseLongEntry(text: string): LogEntry {
  const field = (name: string): string | undefined =>
    new RegExp(`^${name}:\\s+(.*)`, 'm').exec(text)?.[1];
  const [, day, clock] = field('timestamp')?.split(' ') ?? [];
  const author = field('authors?') ?? field('committer') ?? '';
  return {
    revision: `revid:${field('revision-id')}`,
    time: `${day}T${clock}Z`,
    author: author.replace(/\s+<.*/, ''),
    subject: field('message') ?? '',
  };
}

async function log(host: Host, dir: string, most: number): Promise<LogEntry[]> {
  const flags = ['--long', '--show-ids', '--levels=1', '--timezone=utc', `--limit=${most}`];
  const text = await brz.text(host, dir, ['log', ...flags]);
  const entries = text.split(/^-{60}\n/m).slice(1, most + 1);
  return entries.map(parseLongEntry);
}

async function localWork(host: Host, dir: string): Promise<string[]> {
  const [tree, ahead, ignored] = await Promise.all([
    treeStatus(host, dir),
    countOnly(host, dir, 'mine'),
    ignoredIn(host, dir),
  ]);
  const work = workIn({ ...tree, ahead }, ignored);
  if (ahead === undefined) work.push('commits that are not known to be pushed');
  if (listDirectory(path.join(dir, '.bzr/checkout/shelf')).length > 0) work.push('shelved changes');
  return work;
}

export const bzrSource: Source<'bzr'> = {
  type: 'bzr',
  program: brz.program,
  helpersFor: (url) => (url.startsWith('bzr+ssh:') ? [SSH] : []),
  hasBranchInUrl: true,
  detect: (dir) => exists(path.join(dir, '.bzr/checkout')),
  create,
  update,
  fetcher: (host, options) => new TrialFetcher(bzrSource, host, options),
  version,
  isAt,
  status,
  diff: diffWith(extract, status),
  log,
  askRemotes,
  export: exportWith(extract),
  localWork,
};
