// Turns the bundles of a pack into the bare repositories that stand in for the remotes.
import path from 'node:path';
import pLimit from 'p-limit';
import { failureOrRethrow, TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import type { Places } from '../../environment/places.js';
import { carriedName } from '../../host/carried.js';
import { remove, writeAtomically } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import type { PackedRepository } from '../../schema/pack.js';
import { repositoryKey } from '../../vcs/git/carried.js';
import { readClone } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';
import { borrowObjects, makeBareRepository, setRefs } from './bare-repository.js';
import { lockedRef } from './bundles.js';

/** Each git holds its own buffers. */
const AT_A_TIME = 2;

export function standInFor(packDir: string, url: string): string {
  return path.join(packDir, carriedName('repositories', repositoryKey(url)));
}

async function addTo(
  git: Git,
  { place, commit, base, bundle, refs, head }: PackedRepository,
  packDir: string,
  places: Places,
): Promise<void> {
  if (base !== undefined) {
    const { commonDir } = await readClone(new Git(git.host, places.at(place)));
    borrowObjects(git, commonDir);
    await setRefs(git, { [lockedRef(base)]: base });
  }
  if (bundle !== undefined) {
    const file = path.join(packDir, bundle);
    await git.run(['bundle', 'unbundle', file]);
    remove(file);
  }
  await setRefs(git, { ...refs, [lockedRef(commit)]: commit });
  if (head !== undefined) writeAtomically(path.join(git.dir, 'HEAD'), `ref: ${head}\n`);
}

function unusable({ place, base }: PackedRepository, { context }: TueError): TueError {
  const hint = base && 'The clone here may be sparse or shallow. Make a pack without --since.';
  const message = `git cannot read the pack's history of ${place}`;
  return new TueError('source', message, { output: context.output, hint });
}

/** Changes only `packDir`. A repository that has not changed since the base needs no stand-in. */
export async function makeStandIns(
  repositories: readonly PackedRepository[],
  packDir: string,
  places: Places,
  host: Host,
): Promise<void> {
  const changed = repositories.filter(({ base, commit }) => base !== commit);
  const byStandIn = groupBy(changed, ({ url }) => standInFor(packDir, url));
  const make = async ([dir, sharers]: [string, PackedRepository[]]): Promise<void> => {
    // Where several clones have one remote, the branches of the first count.
    for (const repository of sharers.toReversed()) {
      const git = makeBareRepository(host, dir, repository.commit);
      await addTo(git, repository, packDir, places).catch((error: unknown) => {
        throw unusable(repository, failureOrRethrow(error));
      });
    }
  };
  const limit = pLimit(AT_A_TIME);
  const work = [...byStandIn].map((entry) => limit(make, entry));
  // After a failure, no git may still write to the folder.
  await Promise.allSettled(work);
  await Promise.all(work);
}
