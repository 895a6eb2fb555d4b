import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { lines, someOf } from '../../base/text.js';
import { exists, isFile, listDirectory, remove } from '../../host/files.js';
import { lastWords, type Outcome, type RunOptions } from '../../host/process.js';
import { isClone, readClone, type CloneState } from './clone-state.js';
import { compare, makeRoom } from './difference.js';
import { Git } from './git.js';
import { declaredSubmodules, submodulesOf, type Declaration } from './gitmodules.js';
import {
  extraCommits,
  FROM_REMOTES,
  keepCommit,
  keptRef,
  unreferencedCommits,
} from './provenance.js';
import { fetchRemote } from './remote.js';
import { tellNews, type UnreadSubmodule } from './news.js';
import { overNetwork } from '../shared/transport.js';

/** What an update of the submodules has to tell. */
export interface SubmoduleReport {
  /** For each that stays where it is, the reason. */
  obstacles: string[];
  unread: UnreadSubmodule[];
  notes: string[];
}

export interface SubmoduleOptions {
  access?: RunOptions;
  /** The URLs may have changed. Otherwise a URL that the user has set for a submodule stays. */
  hasNewUrls?: boolean;
}

/** How one submodule has fared. */
interface Progress {
  obstacle?: string;
  /** Why it could not be cloned. */
  failure?: string;
  /** A commit that it has left, and that upstream has withdrawn. */
  kept?: string;
  hasNewUrls?: boolean;
}

async function obstacleIn(
  inner: Git,
  clone: CloneState,
  commit: string,
): Promise<string | undefined> {
  if (clone.operation) return `a ${clone.operation} is in progress`;
  if (clone.branch === undefined)
    return (await unreferencedCommits(inner, clone)) === 'own'
      ? 'it has commits that are on no branch'
      : undefined;
  const extra = await extraCommits(inner, clone, clone.branch, [...FROM_REMOTES, commit]);
  return extra === 'own' ? `its branch ${clone.branch} has unpushed commits` : undefined;
}

/** A relative URL starts from that of the outer repository. */
export async function submoduleUrl(git: Git, { url }: Declaration): Promise<string> {
  if (!/^\.\.?\//.test(url)) return url;
  let base = ((await readClone(git)).config.get('remote.origin.url') ?? git.dir).replace(
    /\/+$/,
    '',
  );
  for (const part of url.split('/')) {
    if (part === '..') base = base.replace(/\/[^/:]*$|(?<=:)[^/:]*$/, '');
    else if (part !== '.') base += base.endsWith(':') ? part : `/${part}`;
  }
  return base;
}

async function update(
  git: Git,
  declared: Declaration,
  options: RunOptions,
  more: string[] = [],
): Promise<Outcome> {
  const flags = ['--init', '--checkout', ...more, ...(git.host.offline ? ['--no-fetch'] : [])];
  const args = ['submodule', '--quiet', 'update', ...flags, '--', declared.path];
  return overNetwork(git.host, await submoduleUrl(git, declared), options, (all) =>
    git.attempt(args, all),
  );
}

async function syncUrl(git: Git, declared: Declaration): Promise<void> {
  await git.run(['submodule', '--quiet', 'sync', '--', declared.path]);
}

/** git tries twice, and says all of it twice. */
function reasonIn({ stderr }: Outcome): string {
  return [...new Set(lines(stderr).map((line) => line.trim()))]
    .filter(Boolean)
    .slice(0, 3)
    .join('\n');
}

/** The repository that git has kept of a submodule that was deinitialised. */
async function keptRepository(git: Git, { name }: Declaration): Promise<Git | undefined> {
  const gitDir = path.join((await readClone(git)).gitDir, 'modules', name);
  return isFile(path.join(gitDir, 'HEAD')) ? new Git(git.host, gitDir, gitDir) : undefined;
}

/** Fills an empty folder, or leaves it empty. */
async function fill(
  git: Git,
  declared: Declaration,
  commit: string,
  options: RunOptions,
): Promise<Progress> {
  const kept = await keptRepository(git, declared);
  const before = kept && (await readClone(kept));
  const isDetached = before !== undefined && before.branch === undefined && before.head !== commit;
  const left = kept && isDetached ? await unreferencedCommits(kept, before) : 'none';
  if (left === 'own')
    return { obstacle: 'it is deinitialised, and has commits that are on no branch' };
  const link = path.join(git.dir, declared.path, '.git');
  let outcome = await update(git, declared, options);
  if (outcome.status !== 0 && kept && isFile(link)) {
    // The kept repository may have a former URL.
    await syncUrl(git, declared);
    outcome = await update(git, declared, options, ['--force']);
  }
  if (outcome.status === 0) return before ? keepIfWithdrawn(git, declared, before) : {};
  if (isFile(link)) remove(link);
  return { failure: git.host.offline ? 'this run is offline' : reasonIn(outcome) };
}

async function keepIfWithdrawn(
  git: Git,
  declared: Declaration,
  { head, branch }: CloneState,
): Promise<Progress> {
  if (head === undefined || branch !== undefined) return {};
  const inner = new Git(git.host, path.join(git.dir, declared.path));
  if ((await inner.text(['rev-list', '-1', head, '--not', '--all'])) === '') return {};
  await keepCommit(inner, head);
  return { kept: head };
}

/** As for a move of the outer repository; git itself does not clear the submodules of a submodule. */
async function clearWay(
  inner: Git,
  head: string,
  commit: string,
  options: RunOptions,
): Promise<Progress> {
  if (!(await inner.commitOf(commit)))
    await fetchRemote(inner, 'origin', options).catch(failureOrRethrow);
  if (!(await inner.commitOf(commit))) return {};
  const { changed, inTheWay } = await compare(inner, head, commit);
  if (inTheWay.length > 0) return { obstacle: `local changes are in the way: ${someOf(inTheWay)}` };
  await makeRoom(inner, head, commit);
  return { hasNewUrls: changed.has('.gitmodules') };
}

async function advance(
  git: Git,
  declared: Declaration,
  commit: string,
  options: RunOptions,
): Promise<Progress> {
  const inner = new Git(git.host, path.join(git.dir, declared.path));
  const before = await readClone(inner);
  if (before.head === commit) return {};
  const obstacle = await obstacleIn(inner, before, commit);
  if (obstacle !== undefined) return { obstacle };
  await syncUrl(git, declared);
  const way = before.head === undefined ? {} : await clearWay(inner, before.head, commit, options);
  if (way.obstacle !== undefined) return way;
  const outcome = await update(git, declared, options);
  if (outcome.status !== 0) return { obstacle: lastWords(outcome, 4) };
  return { ...way, ...(await keepIfWithdrawn(git, declared, before)) };
}

async function bring(
  git: Git,
  declared: Declaration,
  commit: string,
  options: SubmoduleOptions,
): Promise<Progress> {
  const dir = path.join(git.dir, declared.path);
  const { access = {} } = options;
  if (options.hasNewUrls) await syncUrl(git, declared);
  if (isClone(dir)) return advance(git, declared, commit, access);
  if (listDirectory(dir).length > 0)
    return { obstacle: `files are in its folder: ${someOf(listDirectory(dir))}` };
  return declared.isOptional ? {} : fill(git, declared, commit, access);
}

/** Brings submodules to their recorded commits. One that fails does not hold up the others. */
export async function bringSubmodules(
  git: Git,
  options: SubmoduleOptions = {},
  prefix = '',
): Promise<SubmoduleReport> {
  const report: SubmoduleReport = { obstacles: [], unread: [], notes: [] };
  const declarations = declaredSubmodules(git.dir);
  if (declarations.length === 0) return report;
  for (const submodule of await submodulesOf(git)) {
    const declared = declarations.find((one) => one.path === submodule.path);
    const dir = path.join(git.dir, submodule.path);
    const shown = prefix + submodule.path;
    // The folder is absent outside a sparse checkout.
    if (!declared || !exists(dir)) continue;
    const { obstacle, failure, kept, hasNewUrls } = await bring(
      git,
      declared,
      submodule.commit,
      options,
    );
    if (obstacle !== undefined)
      report.obstacles.push(`its submodule ${shown} stays where it is: ${obstacle}`);
    if (failure !== undefined)
      report.unread.push({ path: shown, url: await submoduleUrl(git, declared), reason: failure });
    if (kept !== undefined)
      report.notes.push(
        `the former commit of its submodule ${shown} is kept there as ${keptRef(kept)}`,
      );
    if (!isClone(dir)) continue;
    const innerOptions = { ...options, hasNewUrls: options.hasNewUrls === true || hasNewUrls };
    const inner = await bringSubmodules(new Git(git.host, dir), innerOptions, `${shown}/`);
    report.obstacles.push(...inner.obstacles);
    report.unread.push(...inner.unread);
    report.notes.push(...inner.notes);
  }
  return report;
}

/** Tells the user all but the obstacles, and returns those. */
export async function updateSubmodules(git: Git, options?: SubmoduleOptions): Promise<string[]> {
  const { obstacles, ...news } = await bringSubmodules(git, options);
  tellNews(git.host.reporter, git.dir, news);
  return obstacles;
}
