// A data file on a git host can be fetched at a commit, long after its branch has moved on.
import { failureOrRethrow } from '../../base/error.js';
import type { Host } from '../../host/process.js';
import { fetchDigest } from '../../ros/data-files.js';
import { rawFileAt, type RawFile } from '../../ros/raw-file.js';
import type { DataLayer, Digest } from '../../schema/ros-data.js';
import { remoteCommit } from '../../vcs/git/remote-commit.js';

/** ROS's usual layers lie in one repository, which a run asks only once. */
const tipsByRun = new WeakMap<Host, Map<string, Promise<string | undefined>>>();

function tipOf({ repository, ref }: RawFile, host: Host): Promise<string | undefined> {
  const tips = tipsByRun.get(host) ?? new Map<string, Promise<string | undefined>>();
  tipsByRun.set(host, tips);
  const key = `${repository} ${ref}`;
  const tip = tips.get(key) ?? remoteCommit(host, repository, ref);
  tips.set(key, tip);
  return tip;
}

/** Undefined if the layer is on no git host, or if the host does not serve that commit. */
export async function digestAtCommit(
  layer: DataLayer,
  commit: string,
  distro: string | undefined,
  host: Host,
  known?: Digest,
): Promise<Digest | undefined> {
  const location = rawFileAt(layer.location)?.at(commit);
  if (location === undefined) return undefined;
  try {
    return { ...(await fetchDigest({ ...layer, location }, distro, host, known)), commit };
  } catch (error) {
    host.reporter.debug(failureOrRethrow(error).message);
    return undefined;
  }
}

/** Adds the commit that has the digest's files. The host is asked once for each new content. */
export async function withCommit(
  layer: DataLayer,
  found: Digest,
  distro: string | undefined,
  host: Host,
): Promise<Digest> {
  const file = rawFileAt(layer.location);
  if (!file || found.commit !== undefined || !host.which('git')) return found;
  const tip = await tipOf(file, host);
  const pinned = tip && (await digestAtCommit(layer, tip, distro, host, found));
  return pinned || { ...found, commit: null };
}
