// Packs git history: one bundle for each clone and each submodule.
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { failureOrRethrow } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { fileNameFor } from '../../host/carried.js';
import { withScratch } from '../../host/scratch.js';
import type { PackedRepository } from '../../schema/pack.js';
import { repositoryKey } from '../../vcs/git/carried.js';
import { isClone } from '../../vcs/git/clone-state.js';
import type { Git } from '../../vcs/git/git.js';
import { parseGitmodules } from '../../vcs/git/gitmodules.js';
import { resolveSubmoduleUrl } from '../../vcs/git/submodule.js';
import { borrowObjects, makeBareRepository, setRefs } from './bare-repository.js';
import { refsToBundle } from './bundle-refs.js';
import type { Packing } from './contents.js';
import { packLargeFiles } from './large-files.js';
import { wholeHistoryOf, type History } from './whole-history.js';

export interface WantedRepository extends Pick<
  PackedRepository,
  'place' | 'url' | 'commit' | 'base'
> {
  /** The branches, tags and commits that recipes name. */
  versions: readonly string[];
  /** The commits of the submodules by place: in the lock, and in the lock of `--since`. */
  held: ReadonlyMap<string, string>;
  heldInBase: ReadonlyMap<string, string>;
}

/** Names the locked commit in a bundle, whether or not a branch leads there. */
export function lockedRef(commit: string): string {
  return `refs/tue/locked/${commit}`;
}

/** Returns the member's name. The bundle is made in a spare repository, so the clone gets no new refs. */
function writeBundle(
  { state }: History,
  { place, commit, base, refs }: Omit<PackedRepository, 'usesLfs'>,
  { context: { host }, contents, scratch }: Packing,
): Promise<string> {
  const name = `git/${fileNameFor(`${commit}/${place}`)}.bundle`;
  return withScratch(async (dir) => {
    const git = makeBareRepository(host, path.join(dir, 'bare'), commit);
    borrowObjects(git, state.commonDir);
    await setRefs(git, { ...refs, [lockedRef(commit)]: commit });
    const exclusions = base === undefined ? [] : [`^${base}`];
    await git.run(['bundle', 'create', contents.pathFor(name), '--all', ...exclusions]);
    return name;
  }, scratch);
}

interface Recorded extends Pick<WantedRepository, 'place' | 'url' | 'commit'> {
  isOptional: boolean;
}

/** The submodules that a commit records. */
async function submodulesAt(
  git: Git,
  outer: WantedRepository,
  commit: string,
): Promise<Recorded[]> {
  const { stdout } = await git.attempt(['cat-file', 'blob', `${commit}:.gitmodules`]);
  const declared = parseGitmodules(stdout);
  if (declared.length === 0) return [];
  const paths = declared.map((submodule) => submodule.path);
  const listing = await git.list(['ls-tree', '-z', commit, '--', ...paths]);
  return listing.flatMap((line) => {
    const [, id, name] = /^160000 commit (\w+)\t(.*)$/s.exec(line) ?? [];
    const submodule = declared.find((one) => one.path === name);
    if (!id || !submodule) return [];
    const url = resolveSubmoduleUrl(outer.url, submodule.url);
    return [{ place: `${outer.place}/${name}`, url, commit: id, isOptional: submodule.isOptional }];
  });
}

export function isSamePlaceAndRemote(
  one: Pick<WantedRepository, 'place' | 'url'>,
  other: Pick<WantedRepository, 'place' | 'url'>,
): boolean {
  return one.place === other.place && repositoryKey(one.url) === repositoryKey(other.url);
}

/** A new submodule goes to its recorded commit first, and then to the commit that the lock holds. */
async function wantedSubmodules(git: Git, outer: WantedRepository): Promise<WantedRepository[]> {
  const { held, heldInBase } = outer;
  const present = await submodulesAt(git, outer, outer.commit);
  const earlier =
    outer.base !== undefined && present.length > 0
      ? await submodulesAt(git, outer, outer.base)
      : [];
  return present.flatMap((submodule) => {
    const { place, url } = submodule;
    if (submodule.isOptional && !held.has(place)) return [];
    const existed = earlier.some((old) => isSamePlaceAndRemote(old, submodule));
    const base = existed ? heldInBase.get(place) : undefined;
    const commits = new Set([held.get(place) ?? submodule.commit]);
    if (base === undefined) commits.add(submodule.commit);
    return [...commits].map((commit) => ({ ...outer, place, url, commit, base, versions: [] }));
  });
}

async function packSubmodules(
  git: Git,
  outer: WantedRepository,
  packing: Packing,
): Promise<PackedRepository[]> {
  const packed: PackedRepository[] = [];
  for (const submodule of await wantedSubmodules(git, outer)) {
    try {
      packed.push(...(await packRepository(submodule, packing)));
    } catch (error) {
      // An install goes on without a submodule that it cannot read, and so does a pack.
      const { code, message } = failureOrRethrow(error);
      if (code !== 'network' || isClone(packing.places.at(submodule.place))) throw error;
      packing.context.host.reporter.warn(`the pack lacks ${submodule.place}: ${message}`);
      packing.contents.mayNeedNetwork.push({ kind: 'source', name: submodule.place });
    }
  }
  return packed;
}

/** Packs a repository with its LFS files, and its submodules at any depth. The outer repository comes first. */
export async function packRepository(
  wanted: WantedRepository,
  packing: Packing,
): Promise<PackedRepository[]> {
  const { place, commit } = wanted;
  const url = withoutSecrets(wanted.url);
  if (wanted.base === commit && isDeepStrictEqual(wanted.held, wanted.heldInBase)) {
    return [{ place, url, commit, base: commit, refs: {}, usesLfs: false }];
  }
  const { host } = packing.context;
  const clone = { ...wanted, dir: packing.places.at(place) };
  const spare = path.join(packing.scratch, fileNameFor(`${commit}/${place}`));
  const history = await wholeHistoryOf(host, clone, spare);
  const { git } = history;
  // Upstream may have withdrawn the base. Then all the history is packed.
  const base = wanted.base && (await git.commitOf(wanted.base));
  const refs = await refsToBundle(history, { commit, base }, wanted.versions);
  const entry = { place, url, commit, base, ...refs };
  const isInBase = base !== undefined && (await git.isAncestor(commit, base));
  const bundle = isInBase ? undefined : await writeBundle(history, entry, packing);
  const usesLfs = await packLargeFiles(git, entry, packing);
  const submodules = await packSubmodules(git, { ...wanted, base }, packing);
  return [{ ...entry, bundle, usesLfs }, ...submodules];
}
