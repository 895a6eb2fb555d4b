// `tue ws update --merge-base`: decides which repositories get a merge and which an ordinary update, and merges in parallel.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { realPath } from '../../host/files.js';
import { withClonesLock } from '../../host/lock.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import { readClone } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';
import type { Remote } from '../../vcs/git/remotes.js';
import { shadowOf } from '../../vcs/git/shadow.js';
import { pullAndMerge, type BaseResult } from './base-merge.js';
import { inEach, type Results } from './each.js';
import { readFolder, type ListedEntry } from './entry-update.js';
import type { WorkspaceFile } from './file-store.js';
import { selectCheckouts } from './select.js';
import { checkoutsIn, checkoutsOf, type Checkout } from './workspace.js';

/** A git clone to pull and merge in. `fork` is set if its entry names another remote than `origin`. */
type Clone = Checkout & { fork?: Remote };

export interface Shares {
  /** What gets an ordinary update. */
  entries: ListedEntry[];
  clones: Clone[];
}

export interface MergeReport {
  name: string;
  steps: string[];
}

/** The entry's clone, if that is the listed repository and is on a feature branch. */
async function featureClone(
  host: Host,
  list: WorkspaceFile,
  entry: ListedEntry,
  base: string | undefined,
): Promise<Clone | undefined> {
  const place = list.placeOf(entry);
  const [checkout] = checkoutsIn(list.workspace, [place]);
  if (checkout?.source.type !== 'git') return undefined;
  const { branch, defaultBranch } = await readClone(new Git(host, place));
  if ([undefined, base ?? entry.version, defaultBranch].includes(branch)) return undefined;
  const { mismatch, fork } = await readFolder(host, list, entry, place);
  if (mismatch !== undefined) return undefined;
  return { ...checkout, name: entry.localName, requestedVersion: entry.version, fork };
}

/** Without names: every entry, and every other git clone but the targets. */
export async function shareOut(
  host: Host,
  list: WorkspaceFile,
  names: readonly string[],
  base: string | undefined,
): Promise<Shares> {
  const { workspace } = list;
  const placeOf = ({ dir }: Checkout): string => realPath(dir) ?? dir;
  const all = (await checkoutsOf(workspace)).filter(({ isTargets }) => !isTargets);
  const otherNames = names.filter((name) => !list.lookUp(name));
  const onlyEntries = names.length > 0 && otherNames.length === 0;
  const chosen = onlyEntries ? [] : selectCheckouts(workspace, all, otherNames);
  const chosenPlaces = new Set(chosen.map(placeOf));
  const isWanted = (entry: ListedEntry): boolean =>
    names.length === 0 ||
    names.some((name) => list.lookUp(name)?.localName === entry.localName) ||
    chosenPlaces.has(list.placeOf(entry));

  const shares: Shares = { entries: [], clones: [] };
  const listedPlaces = new Set<string>();
  for (const entry of list.entries.filter(isWanted)) {
    listedPlaces.add(list.placeOf(entry));
    const clone = await featureClone(host, list, entry, base);
    if (clone) shares.clones.push(clone);
    else shares.entries.push(entry);
  }
  const unlisted = chosen.filter((checkout) => !listedPlaces.has(placeOf(checkout)));
  shares.clones.push(...unlisted.filter(({ source }) => source.type === 'git'));
  return shares;
}

export async function mergeBases(
  host: Host,
  list: WorkspaceFile,
  clones: readonly Clone[],
  { base, dryRun, jobs }: { base?: string; dryRun: boolean; jobs: number },
): Promise<Results<MergeReport>> {
  const mergeIn = ({ dir, requestedVersion, fork }: Clone): Promise<BaseResult> => {
    const git = new Git(host, dir);
    const request = { base: base ?? requestedVersion, remote: fork, dryRun };
    if (!dryRun) return pullAndMerge(git, request);
    return withScratch(async (scratch) =>
      pullAndMerge(await shadowOf(git, path.join(scratch, 'git')), request),
    );
  };
  const mergeAll = (): Promise<Results<BaseResult & { name: string }>> =>
    inEach(clones, async (clone) => ({ name: clone.name, ...(await mergeIn(clone)) }), jobs);
  if (!dryRun) refuseSudoOnUserFolders(clones.map(({ dir }) => dir));
  const { values, errors } = await (dryRun
    ? mergeAll()
    : withClonesLock(host, list.workspace.sourceDir, mergeAll));
  const refusals = values.flatMap(({ name, error }) =>
    error ? [new TueError(error.code, `${name}: ${error.message}`, error.context)] : [],
  );
  return {
    values: values.map(({ name, steps }) => ({ name, steps })),
    errors: [...refusals, ...errors],
  };
}
