// Refuses a pack that this machine cannot use. Nothing here changes anything.
import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import type { Places } from '../../environment/places.js';
import { isFile } from '../../host/files.js';
import { isInAnyRoot } from '../../host/root/place.js';
import { LOCKED_KINDS } from '../../installers/kinds.js';
import type { RunContext } from '../../installers/run-context.js';
import type { PackManifest } from '../../schema/pack.js';
import { keptArchiveFile } from '../../vcs/archive/archive.js';
import { isClone, readClone } from '../../vcs/git/clone-state.js';
import { Git } from '../../vcs/git/git.js';
import { machineOf, platformName } from '../lock/index.js';

export async function refuseOtherPlatform(
  { platform }: PackManifest,
  context: RunContext,
): Promise<void> {
  const own = platformName(await machineOf(context));
  if (platformName(platform) === own) return;
  const isRoot = isInAnyRoot() || context.os.isOutOfSight;
  const system = isRoot ? 'the isolated environment' : 'this machine';
  const message = `the pack is for the platform ${platformName(platform)}, and ${system} is ${own}`;
  throw new TueError('environment', message, {
    hint: `Nothing has changed. Make the pack on a ${own} machine.`,
  });
}

async function hasCommit(git: Git, commit: string): Promise<boolean> {
  if (!isClone(git.dir) || !git.host.which('git')) return false;
  return (await readClone(git)).head === commit || (await git.commitOf(commit)) !== undefined;
}

async function lackingSources(
  { repositories, base }: PackManifest,
  places: Places,
  { host }: RunContext,
): Promise<string[]> {
  const lacking: string[] = [];
  for (const { place, base: commit } of repositories) {
    if (commit === undefined || (await hasCommit(new Git(host, places.at(place)), commit))) {
      continue;
    }
    lacking.push(`${place} at ${commit.slice(0, 12)}`);
  }
  for (const [place, sha256] of Object.entries(base?.archives ?? {})) {
    if (!isFile(keptArchiveFile(places.at(place), sha256))) lacking.push(place);
  }
  return lacking;
}

async function lackingPackages({ base }: PackManifest, context: RunContext): Promise<string[]> {
  const lacking: string[] = [];
  for (const { lock } of LOCKED_KINDS) {
    const wanted = Object.entries(base?.packages[lock.key] ?? {});
    if (wanted.length === 0 || !lock.inventory.download) continue;
    const names = wanted.map(([name]) => name);
    const installed = await lock.inventory.versions(names, context);
    const others = wanted.filter(([name, version]) => installed.get(name) !== version);
    lacking.push(...others.map(([name, version]) => `${name} ${version} (${lock.key})`));
  }
  return lacking;
}

/** A pack that was made with `--since` needs all that it has left out. */
export async function refuseMissingBase(
  manifest: PackManifest,
  places: Places,
  context: RunContext,
): Promise<void> {
  const lacking = [
    ...(await lackingSources(manifest, places, context)),
    ...(await lackingPackages(manifest, context)),
  ];
  if (lacking.length === 0) return;
  const message = `the pack was made with --since, and this machine lacks what the older lock has: ${someOf(lacking)}`;
  throw new TueError('environment', message, {
    hint: 'Nothing has changed. Sync from the older pack first, or make a pack without --since.',
  });
}
