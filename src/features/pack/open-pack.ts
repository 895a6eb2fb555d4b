// Checks a pack, unpacks it, and lets the installers of this process find its files.
import path from 'node:path';
import { ownStats } from '../../host/file-operations.js';
import { CARRIED_DIR, CARRIED_PACKAGES } from '../../host/carried.js';
import { makeDirectory } from '../../host/files.js';
import { cacheDir } from '../../host/paths.js';
import type { Variables } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { LOCKED_KINDS } from '../../installers/kinds.js';
import { newRunContext } from '../../run/context.js';
import { withGitSettings } from '../../vcs/git/carried.js';
import { LOW_MEMORY } from './bare-repository.js';
import { readPackHead, unpackPack, type PackHead } from './container.js';
import { refuseOtherPlatform } from './fit.js';
import { withLargeScratch } from './scratch.js';
import { requireSpace } from './space.js';

export interface OpenPack extends PackHead {
  /** Has the pack's members. */
  dir: string;
}

function variablesFor(dir: string): Variables {
  return {
    [CARRIED_DIR]: dir,
    ...withGitSettings(process.env, LOW_MEMORY),
    // The LFS files come from the pack after the checkout.
    GIT_LFS_SKIP_SMUDGE: '1',
    // The cache would hold one more copy of each repository.
    TUE_GIT_CACHE: 'false',
  };
}

/** A tar of files has no empty folder. With a folder, a package manager also tries what the machine has. */
function makePackageFolders(dir: string): void {
  for (const { name, lock } of LOCKED_KINDS) {
    const needsNoIndex = lock.inventory.download !== undefined && name !== 'system';
    if (needsNoIndex) makeDirectory(path.join(dir, CARRIED_PACKAGES, lock.key));
  }
}

/** The pack is unpacked in the cache folder, because the temporary folder is often in memory. */
export async function withOpenPack<Result>(
  file: string,
  reporter: Reporter,
  work: (pack: OpenPack) => Promise<Result>,
): Promise<Result> {
  const { manifest } = await readPackHead(file);
  const context = newRunContext(reporter);
  await refuseOtherPlatform(manifest, context);
  return withLargeScratch(cacheDir(), async (dir) => {
    // What is installed takes at least as much space again.
    const hint = 'Nothing has changed. Free some space, or point XDG_CACHE_HOME at another disk.';
    requireSpace(cacheDir(), 2 * ownStats(file).size, 'a sync from this pack', hint);
    const { sha256, ...head } = await reporter.activity('Checking the pack', () =>
      unpackPack(file, dir),
    );
    reporter.info(`the pack has the SHA-256 ${sha256}`);
    Object.assign(process.env, variablesFor(dir));
    if (context.host.offline) makePackageFolders(dir);
    return work({ ...head, dir });
  });
}
