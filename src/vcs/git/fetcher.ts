import { failureOrRethrow } from '../../base/error.js';
import { Queue } from '../../base/queue.js';
import { canPrompt, type Host } from '../../host/process.js';
import { placeClone, refuseOccupiedForClone } from '../shared/placement.js';
import { offlineError } from '../shared/transport.js';
import type { CheckoutResult, Fetcher, FetcherOptions, FileToRead, Preview } from '../source.js';
import { isSameRepository } from '../url.js';
import type { VersionRequest } from '../version-request.js';
import { isClone, originUrl, readClone, type CloneState } from './clone-state.js';
import { Git } from './git.js';
import { takeLargeFiles } from './lfs-cache.js';
import { fillLargeFiles } from './lfs.js';
import { decideMove, makeMove, noteOn, stay, type Move, type PlannedMove } from './move.js';
import { Origin } from './origin.js';
import { outlookOf, type Outlook } from './outlook.js';
import { MovePreview } from './preview.js';
import { shadowOf } from './shadow.js';
import { maybeSparse, SparseFolders } from './sparse.js';
import { differsFrom, type SubmoduleCommits } from './submodule-commits.js';
import type { SubmoduleOptions } from './submodule.js';
import { bringSubmodules, type SubmoduleReport } from './submodules.js';
import { isCommitId } from './versions.js';

/** A new clone that waits in the staging folder. */
interface StagedClone {
  /** The branch that the clone came with. */
  branch?: string;
  submodules?: SubmoduleReport;
}

/** A move, and what it was decided from. */
interface Decision {
  requestKey: string;
  version?: string;
  state: CloneState;
  move: Move;
}

/**
 * Equal for requests that lead to the same move.
 * `formerVersion` is left out if it names the branch or tag that is still asked for: it then has no effect.
 */
function requestKeyOf({ version, formerVersion, ...rest }: VersionRequest): string {
  const isStillAsked = version === formerVersion && !isCommitId(version ?? '');
  return JSON.stringify([version, isStillAsked ? undefined : formerVersion, rest]);
}

function leadToSameMove(one: CloneState, other: CloneState): boolean {
  const keyOf = ({ branch, defaultBranch, operation, refs }: CloneState): string =>
    JSON.stringify([branch, defaultBranch, operation, ...refs]);
  return one === other || keyOf(one) === keyOf(other);
}

/** One git clone during one run. It is fetched once, early. Only `checkout` changes its files. */
export class GitFetcher implements Fetcher {
  private readonly queue = new Queue();
  private readonly origin: Origin;
  private readonly previews: MovePreview;
  private readonly sparseFolders = new SparseFolders();
  private staged?: StagedClone;
  private decided?: Decision;
  /** The last reading of the clone, for as long as nothing can have changed it. */
  private lastState?: CloneState;
  /** The submodule commits of the last request, if a lock holds the clone. */
  private heldSubmodules?: SubmoduleCommits;

  constructor(
    private readonly host: Host,
    readonly options: FetcherOptions,
  ) {
    this.origin = new Origin(host, options);
    this.previews = new MovePreview(options);
  }

  /** Fetches before any version is asked for. */
  fetchAhead(state: CloneState): Promise<void> {
    return this.queue.run(async () => {
      this.lastState = await this.origin.fetch(state, { withTags: false, branches: [] });
    });
  }

  preview(request: VersionRequest, folder = '', file?: FileToRead): Promise<Preview> {
    return this.queue.run(async () => {
      const planned = await this.prepare(request, folder);
      const { to, obstacle } = planned.move;
      return {
        ...(await this.previews.ofFolder(this.git, planned, folder, file)),
        changes: this.staged !== undefined || to !== undefined || (await this.hasStraySubmodules()),
        obstacles: [this.origin.failure?.message, obstacle].filter((text) => text !== undefined),
      };
    });
  }

  /** A failed fetch is tried again, with the terminal: an earlier step may have given access. */
  checkout(
    request: VersionRequest,
    folder = '',
    { afterScript = true } = {},
  ): Promise<CheckoutResult> {
    return this.queue.run(async () => {
      // A script may have changed the clone since the preview.
      if (afterScript || !this.isKnownToStay(request)) this.lastState = undefined;
      const apply = (): Promise<CheckoutResult> => this.apply(request, folder);
      if (!this.origin.failure) return apply();
      this.origin.forgetContact();
      return canPrompt() ? this.origin.withPrompts(apply) : apply();
    });
  }

  /** A checkout outside a plan. It asks for a password only after a quiet try has failed. */
  async checkoutNow(request: VersionRequest): Promise<CheckoutResult> {
    if (canPrompt()) await this.preview(request).catch(failureOrRethrow);
    return this.checkout(request);
  }

  /** Fetches, and tells what is new. Throws if the remote could not be asked. */
  outlook(request: VersionRequest): Promise<Outlook> {
    return this.queue.run(async () => {
      const planned = await this.prepare(request, '');
      if (this.origin.failure) throw this.origin.failure;
      return outlookOf(this.git, planned, request);
    });
  }

  /** Writes the whole work tree to `dir`, as it will be after the checkout. Returns `dir`. */
  copyOfOutcome(request: VersionRequest, dir: string): Promise<string> {
    return this.queue.run(async () => {
      const planned = await this.prepare(request, '');
      // The copy needs an index of its own, even if nothing had to be fetched.
      this.origin.git = await shadowOf(this.git, this.options.staging);
      await this.previews.copyWorkTree(this.git, planned, dir);
      return dir;
    });
  }

  private get git(): Git {
    return this.origin.git;
  }

  private get nested(): string[] {
    return this.options.nested?.() ?? [];
  }

  private hasStraySubmodules(): Promise<boolean> {
    return differsFrom(this.git, this.heldSubmodules);
  }

  private bringSubmodules(options?: SubmoduleOptions): Promise<SubmoduleReport> {
    const { store } = this.options;
    return bringSubmodules(this.git, { ...options, store, held: this.heldSubmodules });
  }

  private isKnownToStay(request: VersionRequest): boolean {
    const { decided } = this;
    return !this.staged && decided?.requestKey === requestKeyOf(request) && !decided.move.to;
  }

  /** Clones or fetches, and decides on the move. Only a staged clone is moved at once. */
  private async prepare(request: VersionRequest, folder: string): Promise<PlannedMove> {
    this.heldSubmodules = request.held?.submodules;
    if (!this.staged && !isClone(this.options.path)) await this.stage(folder);
    const known = this.lastState ?? (await this.origin.readClone());
    this.lastState = undefined;
    const state = await this.origin.fetchFor(request, known);
    const move = await this.decide(request, state);
    if (this.staged) {
      await this.moveStaged(this.staged, { state, move }, folder);
      return { state, move: stay() };
    }
    this.lastState = state;
    return { state, move };
  }

  private async stage(folder: string): Promise<void> {
    refuseOccupiedForClone(this.options.path, this.nested);
    const sparse = this.options.sparse === true && folder !== '';
    const { head, branch } = await this.origin.cloneToStaging(sparse);
    this.staged = { branch: head && branch };
  }

  /** Deciding starts processes, so the decision is kept while its inputs stay the same. */
  private async decide(request: VersionRequest, state: CloneState): Promise<Move> {
    const { decided } = this;
    const version = request.version ?? this.staged?.branch;
    const requestKey = requestKeyOf(request);
    const isSameRequest = decided?.requestKey === requestKey && decided.version === version;
    if (isSameRequest && leadToSameMove(decided.state, state)) return decided.move;
    const move = await decideMove(this.git, state, { ...request, version });
    this.decided = { requestKey, version, state, move };
    return move;
  }

  private async moveStaged(
    staged: StagedClone,
    { state, move }: PlannedMove,
    folder: string,
  ): Promise<void> {
    const { git, access } = this.origin;
    if (move.to) await makeMove(git, state, move.to);
    await this.sparseFolders.add(git, folder, access);
    const hasNewFiles = move.to !== undefined || maybeSparse(git);
    if (hasNewFiles || !staged.submodules) {
      const hasNewUrls = move.changed.has('.gitmodules');
      staged.submodules = await this.bringSubmodules({ access, hasNewUrls });
    }
    // A pack has every submodule that its own machine could read.
    if (this.host.offline && !this.origin.carried && staged.submodules.unread.length > 0) {
      throw offlineError(`cannot clone the submodules of ${this.options.url}`);
    }
  }

  private async apply(request: VersionRequest, folder: string): Promise<CheckoutResult> {
    await this.yieldToExistingClone();
    const planned = await this.prepare(request, folder);
    return this.staged ? this.placeStaged(this.staged) : this.updateInPlace(planned, folder);
  }

  /** Another run may have made the same clone since ours was staged. */
  private async yieldToExistingClone(): Promise<void> {
    if (!this.staged || !isClone(this.options.path)) return;
    const existing = new Git(this.host, this.options.path);
    const url = originUrl(await readClone(existing));
    if (url === undefined || !isSameRepository(url, this.options.url)) return;
    this.origin.git = existing;
    this.origin.forgetContact();
    this.staged = undefined;
    this.decided = undefined;
  }

  private async placeStaged(staged: StagedClone): Promise<CheckoutResult> {
    const { obstacles, unread } = await this.retrySubmodules(staged.submodules);
    placeClone(this.git.dir, this.options.path, this.nested);
    this.origin.git = new Git(this.host, this.options.path);
    this.staged = undefined;
    // An earlier step may have installed git-lfs after the files were checked out as pointers.
    const { access } = this.origin;
    await takeLargeFiles(this.git, 'HEAD');
    obstacles.push(...(await fillLargeFiles(this.git, { mayHavePointers: true, access })));
    await this.options.store.afterCheckout(this.git);
    return { change: 'cloned', obstacles, unread };
  }

  /** Only a new clone asks for a submodule's password, so that updates do not keep asking. */
  private async retrySubmodules(early?: SubmoduleReport): Promise<SubmoduleReport> {
    if (early?.unread.length === 0) return early;
    if (!canPrompt()) return this.bringSubmodules();
    return this.host.reporter.lendTerminal(() =>
      this.bringSubmodules({ access: { terminal: 'prompts' } }),
    );
  }

  private async updateInPlace(
    { state, move }: PlannedMove,
    folder: string,
  ): Promise<CheckoutResult> {
    const { git, access, failure, carried } = this.origin;
    const { url } = this.options;
    const offline = this.host.offline && !carried;
    const formerUrl = originUrl(state);
    const obstacles: string[] = [];
    if (failure) obstacles.push(`${failure.message}\n${failure.context.output}`);
    if (move.obstacle !== undefined) obstacles.push(move.obstacle);
    if (offline && !isSameRepository(formerUrl ?? '', url)) {
      obstacles.push(`it needs a network to follow ${url}`);
    }

    const hasNewUrl = formerUrl !== url && !failure && !offline;
    if (hasNewUrl) {
      await git.run(['remote', formerUrl === undefined ? 'add' : 'set-url', '--', 'origin', url]);
    }
    if (hasNewUrl || move.to) this.lastState = undefined;
    const refusal = await this.tryMove({ state, move });
    if (refusal !== undefined) obstacles.push(refusal);
    const moved = move.to !== undefined && refusal === undefined;

    const branch = moved ? move.to?.branch : (state.branch ?? state.heldFrom);
    if (await this.origin.saveDefaultBranch(state, branch)) this.lastState = undefined;
    await this.sparseFolders.add(git, folder, access);
    const mayHavePointers = moved && (offline || carried !== undefined);
    obstacles.push(...(await fillLargeFiles(git, { mayHavePointers, access })));
    if (moved) await this.options.store.afterCheckout(git);
    const hasNewUrls = hasNewUrl || (moved && move.changed.has('.gitmodules'));
    const hadStrays = await this.hasStraySubmodules();
    const submodules = state.operation
      ? undefined
      : await this.bringSubmodules({ access, hasNewUrls });
    const movedSubmodules = hadStrays && !(await this.hasStraySubmodules());
    const note = moved ? noteOn(state, move) : undefined;
    return {
      change: moved || movedSubmodules ? 'updated' : undefined,
      formerUrl: hasNewUrl ? formerUrl : undefined,
      obstacles: [...obstacles, ...(submodules?.obstacles ?? [])],
      unread: submodules?.unread,
      notes: [note, ...(submodules?.notes ?? [])].filter((text) => text !== undefined),
    };
  }

  /** Returns an obstacle if git refuses the move. */
  private async tryMove({ state, move }: PlannedMove): Promise<string | undefined> {
    try {
      if (move.to) await makeMove(this.git, state, move.to);
      return undefined;
    } catch (error) {
      return `git refused to move it:\n${failureOrRethrow(error).context.output}`;
    }
  }
}
