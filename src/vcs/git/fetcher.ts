import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import { Queue } from '../../base/queue.js';
import { didYouMean } from '../../base/suggest.js';
import {
  checkSize,
  copy,
  exists,
  isDirectory,
  listDirectory,
  readBytes,
  remove,
} from '../../host/files.js';
import { canPrompt, type Host, type RunOptions } from '../../host/process.js';
import {
  isClone,
  isGone,
  lazyFetchOf,
  readClone,
  REMOTE_TAGS,
  upstreamOf,
  type CloneState,
} from './clone-state.js';
import { isSameRepository } from '../url.js';
import { Git } from './git.js';
import { submodulesOf } from './gitmodules.js';
import { fillLargeFiles } from './lfs.js';
import { decideMove, makeMove, noteOn, type Move } from './move.js';
import { findVersion, isCommitId } from './versions.js';
import { shadowOf } from './shadow.js';
import type { VersionRequest } from '../version-request.js';
import type { CheckoutResult, Fetcher, FetcherOptions, Preview } from '../source.js';
import { placeClone, refuseOccupiedForClone } from '../shared/placement.js';
import { noteFetch } from './provenance.js';
import { canBeBranch, fetchesBranch, isNarrow } from './refspecs.js';
import {
  clone,
  defaultBranchOf,
  fetchOrigin,
  fetchRemote,
  fetchVersion,
  type FetchScope,
} from './remote.js';
import { SubmodulePreviews } from './submodule-preview.js';
import { bringSubmodules, type SubmoduleReport } from './submodules.js';
import { offlineError } from '../shared/transport.js';

/** One repository during one run. It is fetched once, early, and its work tree changes only in `checkout`. */
export class GitFetcher implements Fetcher {
  private readonly queue = new Queue();
  private git: Git;
  /** The branch that a waiting clone came with. */
  private staged?: { branch?: string; submodules?: SubmoduleReport };
  /** Absent until the remote has been asked. */
  private contact?: { failure?: TueError; scope?: FetchScope };
  /** Absent until the remote's default branch is known. It has a branch where `origin/HEAD` names another. */
  private remoteDefault?: { branch?: string };
  private readonly submodules: SubmodulePreviews;
  private readonly sparseFolders = new Set<string>();
  private decided?: { key: string; move: Move };
  /** Previews share one reading of the clone. */
  private seen?: CloneState;
  private access: RunOptions = {};

  constructor(
    private readonly host: Host,
    readonly options: FetcherOptions,
  ) {
    this.git = new Git(host, options.path);
    this.submodules = new SubmodulePreviews(options.path, `${options.staging}-submodules`);
  }

  /** Fetches before it is known what is wanted of the clone. */
  fetchAhead(state: CloneState): Promise<void> {
    return this.queue.run(
      async () => void (this.seen = await this.fetch(state, { withTags: false, branches: [] })),
    );
  }

  /** Fetches, and looks at a folder and optionally at one file in it. Never prompts. */
  preview(
    request: VersionRequest,
    folder = '',
    file?: { name: string; limit: number },
  ): Promise<Preview> {
    return this.queue.run(async () => {
      const { state, move } = await this.prepare(request, folder);
      const inner = path.posix.join('.', folder).replace(/\/$/, '');
      const readFrom = path.join(this.git.dir, inner);
      const obstacles = [this.contact?.failure?.message, move.obstacle].filter(
        (text) => text !== undefined,
      );
      const coming = await this.submodules.folderAt(this.git, move, inner);
      if (coming !== undefined) {
        const content = file && readBytes(path.join(coming, file.name), file.limit);
        return {
          changes: true,
          hasFolder: isDirectory(coming),
          readFrom: coming,
          obstacles,
          file: content,
        };
      }
      const touched =
        inner !== '.' &&
        [...move.changed].some((name) => name.startsWith(`${inner}/`) || name === inner);
      const isHidden = this.maybeSparse() && !exists(readFrom);
      const hasFolder =
        touched || isHidden ? await this.hasInCommit(move, inner) : isDirectory(readFrom);
      const preview = { changes: Boolean(this.staged ?? move.to), hasFolder, readFrom, obstacles };
      if (!file) return preview;
      const name = path.posix.join(inner, file.name);
      if (!move.changed.has(name) && !isHidden)
        return { ...preview, file: readBytes(path.join(readFrom, file.name), file.limit) };
      const blob = `${move.to?.commit ?? 'HEAD'}:${name}`;
      const { status, bytes, stalled, stderr } = await this.git.attempt(
        ['cat-file', 'blob', blob],
        lazyFetchOf(state),
      );
      if (stalled)
        throw new TueError('network', `cannot fetch ${name} from ${this.options.url}`, {
          output: stderr,
        });
      checkSize(path.join(readFrom, file.name), bytes.length, file.limit);
      return { ...preview, file: status === 0 ? bytes : undefined };
    });
  }

  /** A fetch that failed before is tried again, now with the terminal: an earlier step may have given access. */
  checkout(
    request: VersionRequest,
    folder = '',
    { afterScript = true } = {},
  ): Promise<CheckoutResult> {
    return this.queue.run(async () => {
      // What a preview saw still holds where nothing is to move, and no script can have changed the clone.
      if (
        afterScript ||
        this.staged ||
        this.decided?.move.to ||
        !this.decided?.key.includes(JSON.stringify(request))
      )
        this.seen = undefined;
      if (this.contact && !this.contact.failure) return this.apply(request, folder);
      const mayPrompt = this.contact !== undefined && canPrompt();
      this.contact = undefined;
      if (!mayPrompt) return this.apply(request, folder);
      this.access = { terminal: 'prompts' };
      return this.host.reporter
        .lendTerminal(() => this.apply(request, folder))
        .finally(() => (this.access = {}));
    });
  }

  /** For a repository that is wanted at once. The terminal is used only where the quiet way fails. */
  async checkoutNow(request: VersionRequest): Promise<CheckoutResult> {
    if (canPrompt()) await this.preview(request).catch(failureOrRethrow);
    return this.checkout(request);
  }

  /** In a dry run: copies the work tree, and makes the move in the copy. */
  copyOfOutcome(request: VersionRequest, dir: string): Promise<string> {
    return this.queue.run(async () => {
      const { state, move } = await this.prepare(request, '');
      for (const name of listDirectory(this.git.dir))
        if (name !== '.git') copy(path.join(this.git.dir, name), path.join(dir, name));
      // Where the commit was here already, no fetch has made a shadow.
      if (!this.git.gitDir) this.git = await shadowOf(this.git, this.options.staging);
      const inCopy = new Git(this.host, dir, this.git.gitDir);
      await inCopy.attempt(['update-index', '-q', '--refresh']);
      if (!move.to) return dir;
      // In the copy a submodule is cut off from its repository, which git must not meet.
      for (const { path: name } of await submodulesOf(this.git))
        if (move.changed.has(name)) remove(path.join(dir, name));
      await inCopy.run(['read-tree', '-m', '-u', 'HEAD', move.to.commit], lazyFetchOf(state));
      for (const submodule of move.arriving ?? []) {
        const files = await this.submodules.filesOf(this.git, move.to.commit, submodule);
        if (files !== undefined) copy(files, path.join(dir, submodule.path));
      }
      return dir;
    });
  }

  /** Another run may have made the same clone since this one was staged. */
  private async yieldToExistingClone(): Promise<void> {
    if (!this.staged || !isClone(this.options.path)) return;
    const existing = new Git(this.host, this.options.path);
    const url = (await readClone(existing)).config.get('remote.origin.url');
    if (url === undefined || !isSameRepository(url, this.options.url)) return;
    this.git = existing;
    this.staged = undefined;
    this.contact = undefined;
    this.decided = undefined;
  }

  private async apply(request: VersionRequest, folder: string): Promise<CheckoutResult> {
    await this.yieldToExistingClone();
    const { state, move } = await this.prepare(request, folder);
    const { url, path: place } = this.options;
    if (this.staged) {
      const { obstacles, unread } = await this.retrySubmodules(this.staged.submodules);
      placeClone(this.git.dir, place, this.nested);
      [this.git, this.staged] = [new Git(this.host, place), undefined];
      // A step before this one may have installed git-lfs, after the files were checked out as pointers.
      obstacles.push(...(await fillLargeFiles(this.git, true, this.access)));
      return { change: 'cloned', obstacles, unread };
    }
    const { failure } = this.contact ?? {};
    const obstacles = [
      failure && `${failure.message}\n${failure.context.output}`,
      move.obstacle,
    ].filter((text) => text !== undefined);
    const formerUrl = state.config.get('remote.origin.url');
    const { offline } = this.host;
    const redirected = formerUrl !== url && !failure && !offline;
    if (offline && !isSameRepository(formerUrl ?? '', url))
      obstacles.push(`it needs a network to follow ${url}`);
    if (redirected)
      await this.git.run([
        'remote',
        formerUrl === undefined ? 'add' : 'set-url',
        '--',
        'origin',
        url,
      ]);
    if (redirected || move.to) this.seen = undefined;
    let moved = false;
    try {
      if (move.to) await makeMove(this.git, state, move.to);
      moved = move.to !== undefined;
    } catch (error) {
      obstacles.push(`git refused to move it:\n${failureOrRethrow(error).context.output}`);
    }
    await this.noteDefaultBranch(state, moved ? move.to?.branch : (state.branch ?? state.heldFrom));
    await this.widen(folder);
    obstacles.push(...(await fillLargeFiles(this.git, moved && offline, this.access)));
    const hasNewUrls = redirected || (moved && move.changed.has('.gitmodules'));
    const submodules = state.operation
      ? undefined
      : await bringSubmodules(this.git, { access: this.access, hasNewUrls });
    const note = moved ? noteOn(state, move) : undefined;
    return {
      change: moved ? 'updated' : undefined,
      formerUrl: redirected ? formerUrl : undefined,
      obstacles: [...obstacles, ...(submodules?.obstacles ?? [])],
      unread: submodules?.unread,
      notes: [...(note === undefined ? [] : [note]), ...(submodules?.notes ?? [])],
    };
  }

  /** While the clone stays on the former default branch, `origin/HEAD` must tell the next run that this was the default. */
  private async noteDefaultBranch(
    { defaultBranch, formerDefault }: CloneState,
    branch?: string,
  ): Promise<void> {
    if (
      this.remoteDefault?.branch === undefined ||
      (branch !== undefined && branch === formerDefault)
    )
      return;
    await this.git.run([
      'symbolic-ref',
      'refs/remotes/origin/HEAD',
      `refs/remotes/origin/${defaultBranch}`,
    ]);
    this.remoteDefault = {};
    this.seen = undefined;
  }

  /** An earlier step may have given access. Only a new clone asks for a password, so that no update nags for one. */
  private async retrySubmodules(early?: SubmoduleReport): Promise<SubmoduleReport> {
    if (early?.unread.length === 0) return early;
    if (!canPrompt()) return bringSubmodules(this.git);
    return this.host.reporter.lendTerminal(() =>
      bringSubmodules(this.git, { access: { terminal: 'prompts' } }),
    );
  }

  /** A waiting clone is ours alone, so it is moved at once; for any other, the move is only decided. */
  private async prepare(
    request: VersionRequest,
    folder: string,
  ): Promise<{ state: CloneState; move: Move }> {
    if (!this.staged && !isClone(this.options.path)) await this.stage(folder);
    const version = request.version ?? this.staged?.branch;
    let state = this.seen ?? (await this.read());
    this.seen = undefined;
    state = await this.withDefaultBranch(request, await this.fetchFor(request, state));
    if (request.version !== undefined) state = await this.requireVersion(state, request.version);
    const key = JSON.stringify([
      version,
      request,
      state.branch,
      state.defaultBranch,
      state.operation,
      ...state.refs,
    ]);
    if (this.decided?.key !== key)
      this.decided = { key, move: await decideMove(this.git, state, { ...request, version }) };
    const { move } = this.decided;
    if (!this.staged) {
      this.seen = state;
      return { state, move };
    }
    if (move.to) await makeMove(this.git, state, move.to);
    await this.widen(folder);
    const hasNewFiles = move.to !== undefined || this.maybeSparse();
    const hasNewUrls = move.changed.has('.gitmodules');
    if (hasNewFiles || !this.staged.submodules)
      this.staged.submodules = await bringSubmodules(this.git, { access: this.access, hasNewUrls });
    if (this.host.offline && this.staged.submodules.unread.length > 0)
      throw offlineError(`cannot clone the submodules of ${this.options.url}`);
    return { state, move: { changed: new Set() } };
  }

  /** An annotated tag that is the same here and at the remote leads to the same commit, which saves asking git. */
  private async read(): Promise<CloneState> {
    const state = await readClone(this.git);
    for (const [ref, id] of [...state.refs].filter(([name]) => name.startsWith(REMOTE_TAGS))) {
      const own = ref.replace(REMOTE_TAGS, 'refs/tags/');
      const commit = state.refs.get(own) === id ? state.refs.get(`${own}^{}`) : undefined;
      if (commit) state.refs.set(`${ref}^{}`, commit);
    }
    const branch = this.remoteDefault?.branch;
    return branch === undefined
      ? state
      : { ...state, defaultBranch: branch, formerDefault: state.defaultBranch };
  }

  /** Fetches what the request needs, as far as this run has not yet. */
  private async fetchFor(request: VersionRequest, state: CloneState): Promise<CloneState> {
    const { version } = request;
    const isName = version !== undefined && version !== 'HEAD' && !isCommitId(version);
    const withTags = isName && !state.refs.has(`refs/remotes/origin/${version}`);
    const named = [
      ...(request.tryBranches ?? []),
      request.held?.version ?? version,
      this.remoteDefault?.branch,
    ];
    const branches = isNarrow(state)
      ? named.filter((name) => name !== undefined).filter(canBeBranch)
      : [];
    if (!this.contact) {
      if (await this.hasPinned(state, request)) return state;
      // A detached head may be on another target's tag, and a second contact for that would cost more than asking now.
      return this.fetch(state, { withTags: withTags || state.branch === undefined, branches });
    }
    const done = this.contact.scope;
    if (!done) return state;
    const lacksBranch = branches.some(
      (name) => !done.branches.includes(name) && !fetchesBranch(state, name),
    );
    if (!lacksBranch && (done.withTags || !withTags)) return state;
    return this.fetch(state, {
      withTags: withTags || done.withTags,
      branches: [...done.branches, ...branches],
    });
  }

  /** Finds out the remote's default branch, where the request may lead there. */
  private async withDefaultBranch(request: VersionRequest, state: CloneState): Promise<CloneState> {
    if (this.remoteDefault || !this.contact?.scope || this.host.offline) return state;
    const branch = state.branch ?? state.heldFrom;
    const mayLeave =
      branch !== undefined && (branch === state.defaultBranch || isGone(state, branch));
    const isNeeded =
      request.version === undefined
        ? mayLeave || request.formerVersion !== undefined
        : request.version === 'HEAD';
    if (!isNeeded) return state;
    const found = await defaultBranchOf(this.git, state, this.options.url, this.access);
    this.remoteDefault = found === state.defaultBranch ? {} : { branch: found };
    return found === state.defaultBranch ? state : this.fetchFor(request, await this.read());
  }

  private async hasPinned(
    state: CloneState,
    { version = '', tryBranches = [] }: VersionRequest,
  ): Promise<boolean> {
    const sameUrl = state.config.get('remote.origin.url') === this.options.url;
    if (!sameUrl || tryBranches.length > 0 || !isCommitId(version)) return false;
    return Boolean(
      state.head?.startsWith(version) || (await this.git.commitOf(version))?.startsWith(version),
    );
  }

  private get nested(): string[] {
    return this.options.nested?.() ?? [];
  }

  private async stage(folder: string): Promise<void> {
    const { url, staging, sparse = false } = this.options;
    refuseOccupiedForClone(this.options.path, this.nested);
    if (this.contact?.failure) throw this.contact.failure;
    try {
      await clone(
        this.host,
        url,
        staging,
        sparse && folder !== '',
        this.access,
        this.options.shallow,
      );
    } catch (error) {
      this.contact = { failure: failureOrRethrow(error) };
      throw error;
    }
    this.contact = {};
    this.git = new Git(this.host, staging);
    const state = await readClone(this.git);
    this.staged = { branch: state.head && state.branch };
    await this.options.store.afterClone(this.git, state, url);
  }

  private async fetch(before: CloneState, scope: FetchScope): Promise<CloneState> {
    if (this.staged) return before;
    this.git = await this.options.store.repositoryFor(this.git, this.options.staging);
    this.contact = { scope };
    if (this.host.offline) return before;
    try {
      await fetchOrigin(this.git, before, this.options.url, scope, this.access);
      const remote =
        before.branch === undefined ? undefined : upstreamOf(before, before.branch)?.remote;
      if (remote !== undefined && remote !== 'origin')
        await fetchRemote(this.git, remote, this.access);
    } catch (error) {
      this.contact = { failure: failureOrRethrow(error) };
    }
    const after = await this.read();
    noteFetch(before, after);
    if (!this.contact.failure)
      await this.options.store.afterFetch(this.git, before, after, this.options.url);
    return after;
  }

  private async requireVersion(state: CloneState, version: string): Promise<CloneState> {
    // A local branch does not stand in for the remote one that it followed.
    const followed = state.refs.has(`refs/heads/${version}`)
      ? upstreamOf(state, version)?.ref
      : undefined;
    const isTag = state.refs.has(REMOTE_TAGS + version);
    const isLost =
      followed === `refs/remotes/origin/${version}` && !state.refs.has(followed) && !isTag;
    if (!isLost && (await findVersion(this.git, state, version))) return state;
    if (this.contact?.failure) throw this.contact.failure;
    if (this.host.offline)
      throw offlineError(`the clone of ${this.options.url} does not have '${version}'`);
    await fetchVersion(this.git, this.options.url, version, this.access);
    const after = await this.read();
    if (!isLost && (await findVersion(this.git, after, version))) return after;
    const names = [...after.refs.keys()].flatMap(
      (ref) => /^refs\/(?:tags|remotes\/origin)\/([^^]+)$/.exec(ref)?.[1] ?? [],
    );
    throw new TueError('source', `${this.options.url} has no branch, tag or commit '${version}'`, {
      hint: didYouMean(version, names),
    });
  }

  private async hasInCommit({ to }: Move, folder: string): Promise<boolean> {
    return (await this.git.text(['ls-tree', to?.commit ?? 'HEAD', '--', folder])) !== '';
  }

  private maybeSparse(): boolean {
    return exists(path.join(this.git.dir, '.git/info/sparse-checkout'));
  }

  /** Makes a sparse checkout hold the folder too. */
  private async widen(folder: string): Promise<void> {
    if (this.sparseFolders.has(folder) || !this.maybeSparse()) return;
    this.sparseFolders.add(folder);
    if (
      (await this.git.attempt(['config', '--bool', 'core.sparseCheckout'])).stdout.trim() !== 'true'
    )
      return;
    const inner = path.posix.join('.', folder).replace(/\/$/, '');
    const options = { ...this.access, ...lazyFetchOf(await readClone(this.git)) };
    if (inner === '.') await this.git.run(['sparse-checkout', 'disable'], options);
    else
      await this.git.run(['sparse-checkout', 'add', '--stdin'], {
        ...options,
        input: `${inner}\n`,
      });
  }
}
