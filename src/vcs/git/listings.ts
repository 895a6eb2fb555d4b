// Asks the remotes of many clones for their refs, so that only the clones that are behind fetch.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { shellQuote } from '../../base/text.js';
import { exists, makeDirectory, readText, writeAtomically } from '../../host/files.js';
import { unlessFailing } from '../../host/memo.js';
import { cacheDir } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { stallTimeout } from '../../host/stall.js';
import { sshSharing } from '../shared/ssh-sharing.js';
import { isOnThisMachine, reserveConnections, serverName } from '../shared/transport.js';
import { carriedRepository } from './carried.js';
import { fetchSettingsOf } from './fetch-settings.js';
import { gitInShell, variablesFor } from './git.js';
import { parseRefs, type Listing } from './listing.js';

export interface CloneToList {
  dir: string;
  /** The URL of its `origin`. */
  url: string;
}

type Refs = Listing['refs'];

interface Question extends CloneToList {
  /** Gets the output for this clone. */
  file: string;
  answer: Promise<Refs | undefined>;
  settle: (refs?: Refs) => void;
}

/** After this long without an answer, ordinary fetches take over. They know how to report a stall. */
const PATIENCE_SECONDS = 5;
/** git cannot list `HEAD` without all refs, such as those of pull requests. A fetch leaves those out. */
const MOST_OTHER_REFS = 1000;

/** Lists the remote of the clone `$1` into the file `$2`. Then prints the status and the file's name. */
const LIST_ONE = `${gitInShell('"$1"', ['ls-remote', '--', 'origin'])} >"$2" 2>/dev/null; echo "$? \${2##*/}"`;

/** This empty file marks a remote whose listing costs more than a fetch. */
function manyRefsMark(url: string): string {
  return path.join(cacheDir(), 'many-refs-v1', createHash('sha256').update(url).digest('hex'));
}

function hasManyRefs(refs: Refs): boolean {
  const others = [...refs.keys()].filter((name) => !/^refs\/(heads|tags)\//.test(name));
  return others.length > MOST_OTHER_REFS;
}

/**
 * The listings of one run. A listing only saves time: without one, the clone is fetched.
 * One `xargs` serves all clones of a server, because starting git from Node costs as much as a listing.
 */
export class Listings {
  private asked = 0;
  /** By the folder of the clone. */
  private readonly unused = new Map<
    string,
    { url: string; listing: Promise<Listing | undefined> }
  >();
  private readonly batches: { end: AbortController; done: Promise<unknown> }[] = [];

  constructor(
    private readonly host: Host,
    /** A private folder, which need not exist yet. */
    private readonly scratch: string,
    /** How many repositories may be contacted at a time. */
    private readonly jobs: number,
  ) {}

  /** Starts to list the remotes of the clones. */
  start(clones: readonly CloneToList[]): void {
    const wanted = clones.filter((clone) => this.isWorthListing(clone));
    for (const group of groupBy(wanted, ({ url }) => serverName(url)).values()) {
      // One job stays free for a fetch.
      const share = Math.ceil(((this.jobs - 1) * group.length) / wanted.length);
      const url = group[0]?.url ?? '';
      const slots = reserveConnections(this.host, url, Math.min(share, group.length));
      if (slots.length > 0) this.startBatch(group, slots);
    }
  }

  /** Each listing serves once. A later contact must see what the remote has by then. */
  async take({ dir, url }: CloneToList): Promise<Listing | undefined> {
    const entry = this.unused.get(dir);
    this.unused.delete(dir);
    return entry?.url === url ? entry.listing : undefined;
  }

  /** Ends the listings that nothing has waited for, and forgets all. */
  async stop(): Promise<void> {
    this.unused.clear();
    for (const { end } of this.batches) end.abort();
    for (const { done } of this.batches) await done;
  }

  private isWorthListing({ url }: CloneToList): boolean {
    if (isOnThisMachine(url)) return false;
    const isMarked = unlessFailing(() => exists(manyRefsMark(url)));
    return !isMarked && carriedRepository(this.host, url) === undefined;
  }

  private startBatch(clones: readonly CloneToList[], slots: (() => void)[]): void {
    const questions = clones.map((clone) => this.questionFor(clone));
    const end = new AbortController();
    const listed = this.list(questions, slots, end);
    // The clones are read while the server takes its time.
    const dirs = clones.map(({ dir }) => dir);
    const settings = fetchSettingsOf(this.host, dirs).catch(() => []);
    for (const [index, { dir, url, answer }] of questions.entries()) {
      const listing = Promise.all([answer, settings]).then(([refs, all]) => {
        const own = all[index];
        return refs && own && { ...own, refs };
      });
      this.unused.set(dir, { url, listing });
    }
    const done = Promise.all([listed, settings]);
    // The only errors left are interruptions and bugs, which `stop` throws.
    done.catch(() => undefined);
    this.batches.push({ end, done });
  }

  private questionFor(clone: CloneToList): Question {
    let settle: Question['settle'] = () => undefined;
    const answer = new Promise<Refs | undefined>((resolve) => (settle = resolve));
    const file = path.join(this.scratch, `${this.asked++}`);
    return { ...clone, file, answer, settle };
  }

  private read({ file, url }: Question): Refs | undefined {
    const text = readText(file);
    const refs = text === undefined ? undefined : parseRefs(text);
    // Only a run that changes an environment holds a lock. Other commands must write nothing.
    const mayWrite = Boolean(this.host.variables._TUE_LOCKS);
    if (refs && mayWrite && hasManyRefs(refs)) writeAtomically(manyRefsMark(url), '');
    return refs;
  }

  /** Calling one of the `slots` gives a connection back. */
  private async list(
    questions: readonly Question[],
    slots: (() => void)[],
    end: AbortController,
  ): Promise<void> {
    const { host } = this;
    const open = new Map(questions.map((question) => [path.basename(question.file), question]));
    let patience: NodeJS.Timeout | undefined;
    const onLine = (line: string): void => {
      const [status, name = ''] = line.split(' ');
      const question = open.get(name);
      if (!question) return;
      open.delete(name);
      patience?.refresh();
      if (slots.length > open.size) slots.pop()?.();
      host.reporter.debug(`listed the refs for ${shellQuote(question.dir)} (status ${status})`);
      question.settle(status === '0' ? unlessFailing(() => this.read(question)) : undefined);
    };
    try {
      const seconds = Math.min(PATIENCE_SECONDS, stallTimeout(host.variables));
      patience = setTimeout(() => end.abort(), seconds * 1000);
      makeDirectory(this.scratch);
      await host.attempt(['xargs', '-0', '-n2', `-P${slots.length}`, 'sh', '-c', LIST_ONE, 'sh'], {
        input: questions.map(({ dir, file }) => `${dir}\0${file}\0`).join(''),
        variables: { ...variablesFor(host), ...sshSharing(host) },
        signal: end.signal,
        onLine,
      });
    } catch (error) {
      host.reporter.debug(`no refs are listed: ${failureOrRethrow(error).message}`);
    } finally {
      clearTimeout(patience);
      for (const release of slots.splice(0)) release();
      for (const { settle } of open.values()) settle();
    }
  }
}
