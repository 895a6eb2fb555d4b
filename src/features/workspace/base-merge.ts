// Pulls the current branch of one clone, and merges the base branch into it.
import { failureOrRethrow, TueError } from '../../base/error.js';
import { readClone, upstreamOf, type CloneState } from '../../vcs/git/clone-state.js';
import { checkContact, contact, fetchRemote } from '../../vcs/git/fetch.js';
import { FETCH, type Git } from '../../vcs/git/git.js';
import { noteFetch } from '../../vcs/git/provenance.js';
import { canBeBranch, isNarrow, narrowRefspecs } from '../../vcs/git/refspecs.js';
import { remotesOf, type Remote } from '../../vcs/git/remotes.js';
import { checkMerge, makeMerge } from './merge.js';
import { planMove } from './moves.js';

export interface BaseRequest {
  /** The base branch. By default the remote's default branch. */
  base?: string;
  /** The remote that has the base branch. By default `origin`. */
  remote?: Remote;
  /** If set, `git` must be a shadow of the clone, because it is still fetched into. */
  dryRun: boolean;
}

export interface BaseResult {
  /** What was done, or would be done, in words for the user. */
  steps: string[];
  /** Why the rest was not done. */
  error?: TueError;
}

/** The remote is asked, because the clone's own note dates from when it was cloned. */
async function defaultBranchAt(git: Git, { name, url }: Remote): Promise<string | undefined> {
  const outcome = await contact(git, url, ['ls-remote', '--symref', '--', name, 'HEAD'], {});
  checkContact(outcome, `reach the remote '${name}'`);
  return /^ref: refs\/heads\/(\S+)\tHEAD$/m.exec(outcome.stdout)?.[1];
}

/** A single-branch clone would otherwise miss the base branch, or keep an old copy of it. */
async function fetchWith(git: Git, { name, url }: Remote, base: string | undefined): Promise<void> {
  const clone = await readClone(git);
  if (name !== 'origin' || !isNarrow(clone)) return fetchRemote(git, name);
  const refspecs = narrowRefspecs(clone, base !== undefined && canBeBranch(base) ? [base] : []);
  const outcome = await contact(git, url, [...FETCH, '--prune', '--', name, ...refspecs], {});
  checkContact(outcome, `fetch the remote '${name}'`);
  noteFetch(clone, await readClone(git));
}

function shortName(ref: string): string {
  return ref.replace('refs/remotes/', '');
}

/** The commit that a pull brings the branch to, if it moves at all. */
async function pullTarget(
  git: Git,
  clone: CloneState,
  ref: string,
  head: string,
): Promise<string | undefined> {
  const tip = clone.refs.get(ref);
  if (tip === undefined || (await git.isAncestor(tip, head))) return undefined;
  if (await git.isAncestor(head, tip)) return tip;
  // One side may have been rebased, and a merge would then bring each commit twice.
  throw new TueError('source', `${clone.branch} and ${shortName(ref)} have diverged`, {
    hint: "Choose between 'git pull --rebase' and 'git pull --no-rebase' there.",
  });
}

/** git refuses a branch that another work tree is on, which then stays as it is. */
async function advanceLocal(git: Git, clone: CloneState, base: string, tip: string): Promise<void> {
  const local = clone.refs.get(`refs/heads/${base}`);
  if (local === undefined || local === tip || !(await git.isAncestor(local, tip))) return;
  await git.attempt(['branch', '--force', '--', base, tip]);
}

async function* stepsOf(git: Git, request: BaseRequest): AsyncGenerator<string, void, void> {
  const { dryRun } = request;
  const before = await readClone(git);
  const { branch, operation } = before;
  if (operation) throw new TueError('source', `a ${operation} is in progress`);
  if (branch === undefined) return yield 'stays: it is on no branch';
  const remotes = remotesOf(before);
  const remote = request.remote ?? remotes.find(({ name }) => name === 'origin') ?? remotes[0];
  if (!remote) return yield 'stays: it has no remote';

  const defaultBranch = await defaultBranchAt(git, remote);
  const base = request.base ?? defaultBranch;
  const upstream = upstreamOf(before, branch);
  await fetchWith(git, remote, base);
  if (upstream && upstream.remote !== remote.name) await fetchRemote(git, upstream.remote);
  const clone = await readClone(git);
  if (clone.head === undefined) return yield 'stays: it has no commit';
  const baseRef = `refs/remotes/${remote.name}/${base}`;
  const isFeature = ![base, defaultBranch, before.defaultBranch].includes(branch);

  // A feature branch may follow the base branch itself. The merge is then its pull.
  const pulls = upstream && !(isFeature && upstream.ref === baseRef);
  const pulled = pulls ? await pullTarget(git, clone, upstream.ref, clone.head) : undefined;
  if (upstream && pulled) {
    const move = await planMove(git, clone, { branch, commit: pulled, remote: upstream.remote });
    if (!dryRun) await move();
    yield `${dryRun ? 'would pull' : 'pulled'} ${shortName(upstream.ref)}`;
  }
  if (!isFeature) return;
  if (base === undefined) return yield `no merge: ${remote.name} has no default branch`;
  const commit = clone.refs.get(baseRef);
  if (commit === undefined) return yield `no merge: ${remote.name} has no branch '${base}'`;
  if (!dryRun) await advanceLocal(git, clone, base, commit);
  const merge = { branch, from: pulled ?? clone.head, name: shortName(baseRef), commit };
  if (await git.isAncestor(commit, merge.from)) return;

  const isKnownClean = await checkMerge(git, await readClone(git), merge);
  const what = `${merge.name} into ${branch}`;
  if (dryRun) return yield `would merge ${what}${isKnownClean ? '' : ', unless they conflict'}`;
  await makeMerge(git, merge);
  yield `merged ${what}, which was at ${merge.from.slice(0, 12)}`;
}

/** A pull stays, even if the merge after it fails. */
export async function pullAndMerge(git: Git, request: BaseRequest): Promise<BaseResult> {
  const steps: string[] = [];
  try {
    for await (const step of stepsOf(git, request)) steps.push(step);
    return { steps };
  } catch (error) {
    return { steps, error: failureOrRethrow(error) };
  }
}
