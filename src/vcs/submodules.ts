import path from 'node:path';
import { lines, someOf } from '../base/text.js';
import { exists, isFile, listDirectory, remove } from '../host/files.js';
import { lastWords, type Outcome, type RunOptions } from '../host/process.js';
import { isClone, readClone } from './clone-state.js';
import { Git } from './git.js';
import { declaredSubmodules, type Declaration } from './gitmodules.js';
import { hasUnreferencedCommits } from './move.js';
import { unreadWarning, type UnreadSubmodule } from './submodule-errors.js';
import { overNetwork } from './transport.js';

export interface Submodule {
  path: string;
  /** The commit that the outer repository records. */
  commit: string;
}

export async function submodulesOf(git: Git): Promise<Submodule[]> {
  return (await git.list(['ls-files', '--stage', '-z'])).flatMap((line) => {
    const [, commit, file] = /^160000 (\w+) 0\t(.*)$/s.exec(line) ?? [];
    return commit && file ? [{ commit, path: file }] : [];
  });
}

async function obstacleIn(inner: Git, commit: string): Promise<string | undefined> {
  const clone = await readClone(inner);
  if (clone.operation) return `a ${clone.operation} is in progress`;
  if (clone.branch === undefined) {
    return (await hasUnreferencedCommits(inner)) ? 'it has commits that are on no branch' : undefined;
  }
  const own = await inner.text(['rev-list', '-1', '--ignore-missing', 'HEAD', '--not', '--remotes', commit]);
  return own ? `its branch ${clone.branch} has unpushed commits` : undefined;
}

/** What an update of the submodules has left undone. */
export interface SubmoduleReport {
  /** For each that stays where it is, the reason. */
  obstacles: string[];
  unread: UnreadSubmodule[];
}

/** A relative URL starts from that of the outer repository. */
async function urlOf(git: Git, { url }: Declaration): Promise<string> {
  if (!/^\.\.?\//.test(url)) return url;
  let base = ((await readClone(git)).config.get('remote.origin.url') ?? git.dir).replace(/\/+$/, '');
  for (const part of url.split('/')) {
    if (part === '..') base = base.replace(/\/[^/:]*$|(?<=:)[^/:]*$/, '');
    else if (part !== '.') base += base.endsWith(':') ? part : `/${part}`;
  }
  return base;
}

async function update(git: Git, declared: Declaration, options: RunOptions, more: string[] = []): Promise<Outcome> {
  const flags = ['--init', '--checkout', ...more, ...(git.host.offline ? ['--no-fetch'] : [])];
  const args = ['submodule', '--quiet', 'update', ...flags, '--', declared.path];
  return overNetwork(git.host, await urlOf(git, declared), options, (all) => git.attempt(args, all));
}

async function syncUrl(git: Git, declared: Declaration): Promise<void> {
  await git.run(['submodule', '--quiet', 'sync', '--', declared.path]);
}

/** git tries twice, and says all of it twice. */
function reasonIn({ stderr }: Outcome): string {
  return [...new Set(lines(stderr).map((line) => line.trim()))].filter(Boolean).slice(0, 3).join('\n');
}

/** Fills an empty folder. Returns why that failed; the folder is then still empty. */
async function fill(git: Git, declared: Declaration, options: RunOptions): Promise<string | undefined> {
  const link = path.join(git.dir, declared.path, '.git');
  let outcome = await update(git, declared, options);
  if (outcome.status !== 0 && isFile(link)) {
    // git has taken up a repository that it kept under this name, and which may have a former URL.
    await syncUrl(git, declared);
    outcome = await update(git, declared, options, ['--force']);
  }
  if (outcome.status === 0) return undefined;
  if (isFile(link)) remove(link);
  return git.host.offline ? 'this run is offline' : reasonIn(outcome);
}

/** Returns why it stays where it is. */
async function advance(
  git: Git,
  declared: Declaration,
  commit: string,
  options: RunOptions,
): Promise<string | undefined> {
  const inner = new Git(git.host, path.join(git.dir, declared.path));
  if ((await readClone(inner)).head === commit) return undefined;
  const obstacle = await obstacleIn(inner, commit);
  if (obstacle !== undefined) return obstacle;
  await syncUrl(git, declared);
  const outcome = await update(git, declared, options);
  return outcome.status === 0 ? undefined : lastWords(outcome, 4);
}

/** Brings submodules to their recorded commits. One that fails does not hold up the others. */
export async function bringSubmodules(git: Git, options: RunOptions = {}, prefix = ''): Promise<SubmoduleReport> {
  const report: SubmoduleReport = { obstacles: [], unread: [] };
  const declarations = declaredSubmodules(git.dir);
  if (declarations.length === 0) return report;
  for (const submodule of await submodulesOf(git)) {
    const declared = declarations.find((one) => one.path === submodule.path);
    const dir = path.join(git.dir, submodule.path);
    const shown = prefix + submodule.path;
    // The folder is absent outside a sparse checkout.
    if (!declared || !exists(dir)) continue;
    if (isClone(dir)) {
      const obstacle = await advance(git, declared, submodule.commit, options);
      if (obstacle !== undefined) report.obstacles.push(`its submodule ${shown} stays where it is: ${obstacle}`);
    } else if (listDirectory(dir).length > 0) {
      report.obstacles.push(`files are in the way of its submodule ${shown}: ${someOf(listDirectory(dir))}`);
    } else if (!declared.isOptional) {
      const reason = await fill(git, declared, options);
      if (reason !== undefined) report.unread.push({ path: shown, url: await urlOf(git, declared), reason });
    }
    if (!isClone(dir)) continue;
    const inner = await bringSubmodules(new Git(git.host, dir), options, `${shown}/`);
    report.obstacles.push(...inner.obstacles);
    report.unread.push(...inner.unread);
  }
  return report;
}

/** Warns of the submodules that cannot be read. Returns, for each that is left as it is, the reason. */
export async function updateSubmodules(git: Git): Promise<string[]> {
  const { obstacles, unread } = await bringSubmodules(git);
  for (const submodule of unread) git.host.reporter.warn(unreadWarning(git.dir, submodule));
  return obstacles;
}
