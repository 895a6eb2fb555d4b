// Packs the ROS data, and the package files that `dpkg` entries name outside the targets and the sources.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Places } from '../../environment/places.js';
import { writeStored } from '../../environment/records/stored.js';
import { cachedDigest, keptDigest } from '../../environment/targets/data-cache.js';
import { layersOf } from '../../environment/targets/layers.js';
import { carried, carriedName } from '../../host/carried.js';
import { isFile, lstat, nearestExisting, realPath } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { RunContext } from '../../installers/run-context.js';
import { stepsOf } from '../../resolver/plan.js';
import { isWritable, linkOrCopy } from '../../host/file-operations.js';
import { fitsDistro } from '../../ros/usual-layers.js';
import type { Packing } from './contents.js';

export function packRosData({ environment, lock, since, contents }: Packing): void {
  for (const { name, location, checksum } of lock.rosData ?? []) {
    const isInBase = since?.rosData?.some(
      (old) => old.name === name && old.location === location && old.checksum === checksum,
    );
    if (isInBase || !fitsDistro(location, lock.platform.rosDistro ?? undefined)) continue;
    const cached = cachedDigest(environment, name);
    const isCurrent = checksum === undefined || cached?.checksum === checksum;
    const digest = isCurrent ? cached : keptDigest(environment, name, checksum);
    if (!digest) {
      const message = `the environment does not have the locked content of the layer '${name}'`;
      throw new TueError('environment', message, { hint: "Run 'tue-get sync' first." });
    }
    writeStored(contents.pathFor(carriedName('ros-data', name)), digest);
  }
}

/** Returns the places of the files. */
export function packDebs({ environment, lock, plan, places, contents }: Packing): string[] {
  const carriers = [
    ...layersOf(environment).map(({ dir }) => dir),
    ...Object.keys(lock.sources).map((place) => places.at(place)),
  ].map((dir) => realPath(dir) ?? dir);
  const packed = new Set<string>();
  for (const { name: file } of stepsOf(plan, 'dpkg')) {
    if (carriers.some((dir) => isInside(realPath(file) ?? file, dir))) continue;
    if (!isFile(file)) {
      contents.mayNeedNetwork.push({ kind: 'dpkg', name: file });
      continue;
    }
    contents.borrow(carriedName('debs', places.of(file)), file);
    packed.add(places.of(file));
  }
  return [...packed];
}

/** Puts each package file where its recipe looks for it, unless a file is there. */
export async function placeDebs(
  debs: readonly string[],
  places: Places,
  { host, privileges, changes }: RunContext,
): Promise<void> {
  for (const place of debs) {
    const file = places.at(place);
    const packed = carried(host, 'debs', place);
    if (packed === undefined || lstat(file)) continue;
    if (isWritable(nearestExisting(path.dirname(file)))) linkOrCopy(packed, file);
    else await privileges.run(['install', '-D', '--mode=644', '--', packed, file]);
    changes.push({ verb: 'wrote', kind: 'file', name: file });
  }
}
