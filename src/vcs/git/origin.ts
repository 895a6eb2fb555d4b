import { failureOrRethrow, TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import type { Host, RunOptions } from '../../host/process.js';
import { offlineError } from '../shared/transport.js';
import type { FetcherOptions } from '../source.js';
import type { VersionRequest } from '../version-request.js';
import { carriedRepository } from './carried.js';
import {
  isGone,
  ORIGIN,
  originUrl,
  readClone,
  REMOTE_TAGS,
  upstreamOf,
  type CloneState,
} from './clone-state.js';
import { clone, noteRemoteHead } from './clone.js';
import {
  defaultBranchOf,
  fetchCarried,
  fetchOrigin,
  fetchRemote,
  fetchTriedCommit,
  fetchVersion,
  needsNoFetch,
  type FetchScope,
} from './fetch.js';
import { Git } from './git.js';
import { noteFetch } from './provenance.js';
import { canBeBranch, fetchesBranch, isNarrow } from './refspecs.js';
import { findCommit, findVersion, isCommitId } from './versions.js';

/** How the last contact with the remote went. */
type Contact =
  | { kind: 'cloned' }
  | { kind: 'fetched'; scope: FetchScope }
  | { kind: 'failed'; failure: TueError };

/** Whether a local branch of that name follows a branch of `origin` that no longer exists. */
function isDeletedUpstream(state: CloneState, name: string): boolean {
  const { refs } = state;
  if (!refs.has(`refs/heads/${name}`) || refs.has(REMOTE_TAGS + name)) return false;
  return upstreamOf(state, name)?.ref === ORIGIN + name && !refs.has(ORIGIN + name);
}

function versionNames({ refs }: CloneState): string[] {
  return [...refs.keys()]
    .map((ref) => /^refs\/(?:tags|remotes\/origin)\/([^^]+)$/.exec(ref)?.[1])
    .filter((name) => name !== undefined);
}

/** The remote of one clone during one run. It is asked as seldom as possible. */
export class Origin {
  /** The repository that gets the fetches: the clone, its shadow, or a staged clone. */
  git: Git;
  /** The options for a git command that may need a password. */
  access: RunOptions = {};
  private contact?: Contact;
  private knowsDefaultBranch = false;
  /** The commit ids of `--try-branch` that this run has looked for. */
  private readonly soughtCommits = new Set<string>();
  /** The remote's default branch, for as long as `origin/HEAD` names another. */
  private newDefaultBranch?: string;

  constructor(
    private readonly host: Host,
    private readonly options: FetcherOptions,
  ) {
    this.git = new Git(host, options.path);
  }

  /** Why the last clone or fetch failed. */
  get failure(): TueError | undefined {
    return this.contact?.kind === 'failed' ? this.contact.failure : undefined;
  }

  /** The repository of a pack that stands in for the remote. */
  get carried(): string | undefined {
    return carriedRepository(this.host, this.options.url);
  }

  /** Makes the next request ask the remote again. */
  forgetContact(): void {
    this.contact = undefined;
    this.soughtCommits.clear();
  }

  /** Lets git ask for a password during the work. */
  async withPrompts<Result>(work: () => Promise<Result>): Promise<Result> {
    this.access = { terminal: 'prompts' };
    try {
      return await this.host.reporter.lendTerminal(work);
    } finally {
      this.access = {};
    }
  }

  async cloneToStaging(sparse: boolean): Promise<CloneState> {
    const { url, staging, shallow, store } = this.options;
    if (this.failure) throw this.failure;
    try {
      await clone(this.host, { url, dir: staging, sparse, shallow, access: this.access });
    } catch (error) {
      this.contact = { kind: 'failed', failure: failureOrRethrow(error) };
      throw error;
    }
    this.contact = { kind: 'cloned' };
    this.git = new Git(this.host, staging);
    const state = await readClone(this.git);
    if (!this.host.offline && !this.carried) noteRemoteHead(state);
    await store.afterClone(this.git, state, url);
    await store.afterCheckout(this.git);
    return state;
  }

  /** The state of the clone, with what this run has learned from the remote. */
  async readClone(): Promise<CloneState> {
    const state = await readClone(this.git);
    const { refs } = state;
    // A remote tag that equals a local one leads to the same commit. That saves asking git.
    for (const ref of [...refs.keys()].filter((name) => name.startsWith(REMOTE_TAGS))) {
      const local = ref.replace(REMOTE_TAGS, 'refs/tags/');
      const commit = refs.get(`${local}^{}`);
      if (commit && refs.get(local) === refs.get(ref)) refs.set(`${ref}^{}`, commit);
    }
    if (this.newDefaultBranch === undefined) return state;
    return { ...state, defaultBranch: this.newDefaultBranch, formerDefault: state.defaultBranch };
  }

  /** Fetches all that a request needs. Throws if the requested version does not exist. */
  async fetchFor(request: VersionRequest, before: CloneState): Promise<CloneState> {
    const fetched = await this.fetchMissingRefs(request, before);
    const withTried = await this.fetchTried(request, fetched);
    const state = await this.learnDefaultBranch(request, withTried);
    return request.version === undefined ? state : this.requireVersion(state, request.version);
  }

  /** A failed fetch does not throw. It sets `failure`, and the clone is used as it is. */
  async fetch(before: CloneState, scope: FetchScope): Promise<CloneState> {
    const { url, staging, store } = this.options;
    this.git = await store.repositoryFor(this.git, staging);
    this.contact = { kind: 'fetched', scope };
    const { carried } = this;
    if (this.host.offline && !carried) return before;
    const branch = before.branch ?? before.heldFrom;
    const followed = branch === undefined ? undefined : upstreamOf(before, branch);
    const otherRemote = followed?.remote === 'origin' ? undefined : followed?.remote;
    const isCurrent = await this.isListedAsCurrent(before, scope);
    const isShadow = this.git.gitDir !== undefined;
    if (isCurrent && !otherRemote && !isShadow) return before;
    try {
      if (carried) await fetchCarried(this.git, before, url, carried);
      else if (!isCurrent) await fetchOrigin(this.git, before, url, scope, this.access);
      if (!carried && otherRemote) await fetchRemote(this.git, otherRemote, this.access);
    } catch (error) {
      this.contact = { kind: 'failed', failure: failureOrRethrow(error) };
    }
    const after = await this.readClone();
    noteFetch(before, after);
    if (!this.failure) await store.afterFetch(this.git, before, after, url);
    return after;
  }

  /**
   * Points `origin/HEAD` at the remote's new default branch, and returns whether that changed it.
   * It waits while the clone is on the former default: the next run must know that this was one.
   */
  async saveDefaultBranch(state: CloneState, currentBranch?: string): Promise<boolean> {
    const isOnFormerDefault = currentBranch !== undefined && currentBranch === state.formerDefault;
    if (this.newDefaultBranch === undefined || isOnFormerDefault) return false;
    await this.git.run(['symbolic-ref', `${ORIGIN}HEAD`, `${ORIGIN}${state.defaultBranch}`]);
    this.newDefaultBranch = undefined;
    return true;
  }

  private async isListedAsCurrent(state: CloneState, scope: FetchScope): Promise<boolean> {
    const { url, path: dir, listings } = this.options;
    const listing = originUrl(state) === url ? await listings?.take({ dir, url }) : undefined;
    return listing !== undefined && needsNoFetch(this.git, state, scope, listing);
  }

  private scopeFor(request: VersionRequest, state: CloneState): FetchScope {
    const { version, held, tryBranches = [] } = request;
    const isName = version !== undefined && version !== 'HEAD' && !isCommitId(version);
    const wanted = isName ? [version, ...tryBranches] : tryBranches;
    const withTags = wanted.some((name) => !state.refs.has(ORIGIN + name));
    if (!isNarrow(state)) return { withTags, branches: [] };
    const tried = tryBranches.map((name) => name.replace(/^(origin|refs\/heads)\//, ''));
    const names = [...tryBranches, ...tried, held?.version ?? version, this.newDefaultBranch];
    return { withTags, branches: names.filter((name) => name !== undefined).filter(canBeBranch) };
  }

  private async fetchMissingRefs(request: VersionRequest, state: CloneState): Promise<CloneState> {
    const needed = this.scopeFor(request, state);
    if (!this.contact) {
      if (await this.hasPinnedCommit(request, state)) return state;
      // A detached head may be on another target's tag. Tags now cost less than a second fetch.
      const isDetached = state.branch === undefined;
      return this.fetch(state, { ...needed, withTags: needed.withTags || isDetached });
    }
    if (this.contact.kind !== 'fetched') return state;
    const done = this.contact.scope;
    const lacksTags = needed.withTags && !done.withTags;
    const lacksBranch = needed.branches.some(
      (name) => !done.branches.includes(name) && !fetchesBranch(state, name),
    );
    if (!lacksTags && !lacksBranch) return state;
    return this.fetch(state, {
      withTags: needed.withTags || done.withTags,
      branches: [...done.branches, ...needed.branches],
    });
  }

  /** Fetches what the names of `--try-branch` may stand for, other than a branch. */
  private async fetchTried(request: VersionRequest, before: CloneState): Promise<CloneState> {
    const { tryBranches = [] } = request;
    if (tryBranches.length === 0 || this.host.offline) return before;
    // The first fetch may have shown that a name is no longer a branch.
    let state = await this.fetchMissingRefs(request, before);
    for (const id of tryBranches.filter(isCommitId)) {
      if (this.failure || this.soughtCommits.has(id) || state.refs.has(ORIGIN + id)) continue;
      this.soughtCommits.add(id);
      if (await findCommit(this.git, state, id)) continue;
      try {
        await fetchTriedCommit(this.git, this.options.url, id, this.access);
      } catch (error) {
        this.contact = { kind: 'failed', failure: failureOrRethrow(error) };
      }
      state = await this.readClone();
    }
    return state;
  }

  /** A clone that has the requested commit needs no fetch. */
  private async hasPinnedCommit(request: VersionRequest, state: CloneState): Promise<boolean> {
    const { version = '', tryBranches = [] } = request;
    const isPinned = isCommitId(version) && tryBranches.length === 0;
    if (!isPinned || originUrl(state) !== this.options.url) return false;
    if (state.head?.startsWith(version)) return true;
    const commit = await this.git.commitOf(version);
    return commit?.startsWith(version) ?? false;
  }

  private mayLeadToDefault(request: VersionRequest, state: CloneState): boolean {
    if (request.version !== undefined) return request.version === 'HEAD';
    if (request.formerVersion !== undefined) return true;
    const branch = state.branch ?? state.heldFrom;
    return branch !== undefined && (branch === state.defaultBranch || isGone(state, branch));
  }

  private async learnDefaultBranch(
    request: VersionRequest,
    state: CloneState,
  ): Promise<CloneState> {
    const hasFetched = this.contact?.kind === 'fetched' && !this.host.offline && !this.carried;
    if (this.knowsDefaultBranch || !hasFetched) return state;
    if (!this.mayLeadToDefault(request, state)) return state;
    const found = await defaultBranchOf(this.git, state, this.options.url, this.access);
    this.knowsDefaultBranch = true;
    if (found === state.defaultBranch) return state;
    this.newDefaultBranch = found;
    return this.fetchMissingRefs(request, await this.readClone());
  }

  private async requireVersion(state: CloneState, version: string): Promise<CloneState> {
    const { url } = this.options;
    // A local branch does not stand in for the remote branch that it followed.
    const isDeleted = isDeletedUpstream(state, version);
    if (!isDeleted && (await findVersion(this.git, state, version))) return state;
    if (this.failure) throw this.failure;
    if (this.host.offline && !this.carried) {
      throw offlineError(`the clone of ${url} does not have '${version}'`);
    }
    await fetchVersion(this.git, url, version, this.access);
    const after = await this.readClone();
    if (!isDeleted && (await findVersion(this.git, after, version))) return after;
    throw new TueError('source', `${url} has no branch, tag or commit '${version}'`, {
      hint: didYouMean(version, versionNames(after)),
    });
  }
}
