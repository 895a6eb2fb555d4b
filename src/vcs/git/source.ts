import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { GIT } from '../program.js';
import { parseLogEntry } from '../shared/log.js';
import type { LogEntry, Source, Status, SourceSpec, Version } from '../source.js';
import type { VersionRequest } from '../version-request.js';
import { isClone, originUrl, readClone } from './clone-state.js';
import { LASTING_STORE } from './fetch-store.js';
import { GitFetcher } from './fetcher.js';
import { Git } from './git.js';
import { localWork } from './local-work.js';
import { tellNews } from './news.js';
import { gitStatus } from './status.js';
import { branchesOf, fetchAllRemotes, notArchived } from './survey.js';
import { isAt as cloneIsAt } from './versions.js';

/** Also makes the clone if it is missing. */
function update(
  host: Host,
  dir: string,
  { url, shallow }: SourceSpec,
  request: VersionRequest = {},
): Promise<string[]> {
  // A new clone is staged beside its place, so that it gets there by a rename.
  const scratchParent = isClone(dir) ? undefined : path.dirname(dir);
  return withScratch(async (scratch) => {
    const staging = path.join(scratch, 'clone');
    const options = { url, shallow, path: dir, staging, store: LASTING_STORE };
    const { obstacles, ...news } = await new GitFetcher(host, options).checkout(request);
    tellNews(host.reporter, dir, news);
    return obstacles;
  }, scratchParent);
}

async function create(
  host: Host,
  dir: string,
  spec: SourceSpec,
  request?: VersionRequest,
): Promise<void> {
  await update(host, dir, spec, request);
}

async function version(host: Host, dir: string): Promise<Version> {
  const clone = await readClone(new Git(host, dir));
  return { url: originUrl(clone), branch: clone.branch, revision: clone.head };
}

async function isAt(host: Host, dir: string, name: string): Promise<boolean> {
  const git = new Git(host, dir);
  return cloneIsAt(git, await readClone(git), name);
}

async function status(host: Host, dir: string): Promise<Status> {
  const git = new Git(host, dir);
  return gitStatus(git, await readClone(git));
}

async function diff(host: Host, dir: string, prefix: string): Promise<Buffer> {
  const git = new Git(host, dir);
  const flags = [
    '--binary',
    '-U3',
    '--no-renames',
    '--no-color',
    '--no-ext-diff',
    '--no-textconv',
    '--submodule=diff',
    `--src-prefix=a/${prefix}`,
    `--dst-prefix=b/${prefix}`,
  ];
  // GIT_DIFF_OPTS overrides -U3, and also reaches the diff of a submodule.
  const variables = { GIT_DIFF_OPTS: '--unified=3' };
  const { head } = await readClone(git);
  const base = head ? 'HEAD' : '--cached';
  const { bytes } = await git.run(['diff', ...flags, base, '--'], { variables });
  return bytes;
}

async function log(host: Host, dir: string, most: number): Promise<LogEntry[]> {
  const flags = ['-z', '--no-show-signature', '--ignore-missing', `--max-count=${most}`];
  const args = ['log', ...flags, '--format=%H%n%cI%n%an%n%s', 'HEAD', '--'];
  const entries = await new Git(host, dir).list(args);
  return entries.map(parseLogEntry);
}

async function exportFiles(host: Host, dir: string, file: string, name = 'HEAD'): Promise<void> {
  const git = new Git(host, dir);
  const commit = name.startsWith('-')
    ? undefined
    : ((await git.commitOf(name)) ?? (await git.commitOf(`origin/${name}`)));
  if (commit === undefined) {
    throw new TueError('source', `${dir} has no branch, tag or commit '${name}'`);
  }
  await git.run(['archive', '--format=tar.gz', `--output=${path.resolve(file)}`, commit]);
}

export const gitSource: Source<'git'> = {
  type: 'git',
  program: GIT,
  helpersFor: () => [],
  hasBranchInUrl: false,
  detect: isClone,
  create,
  update,
  fetcher: (host, options) => new GitFetcher(host, options),
  version,
  isAt,
  status,
  diff,
  log,
  askRemotes: (host, dir) => fetchAllRemotes(new Git(host, dir)),
  branches: (host, dir) => branchesOf(new Git(host, dir)),
  export: exportFiles,
  notExported: (host, dir) => notArchived(new Git(host, dir)),
  localWork: (host, dir) => localWork(new Git(host, dir)),
};
