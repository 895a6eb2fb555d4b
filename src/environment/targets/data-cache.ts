// `ENV/.env/ros-data`: the digest of each layer of ROS data, and a few former digests.
import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { carried } from '../../host/carried.js';
import { copyFile } from '../../host/file-operations.js';
import { listDirectory, lstat, makeDirectory, remove } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { digest, digestOrigin, ROS_DATA_VERSION } from '../../schema/ros-data.js';
import type { Digest, DigestOrigin } from '../../schema/ros-data.js';
import type { Environment } from '../environment.js';
import { readStored, writeStored, type Format } from '../records/stored.js';

/** For a sync or a rollback: a URL mostly serves only the newest file. */
const MOST_FORMER = 5;

export function cacheFile({ metaDir }: Environment, name: string): string {
  return path.join(metaDir, 'ros-data', `${name}.json`);
}

function formerDir({ metaDir }: Environment, name: string): string {
  return path.join(metaDir, 'ros-data', `${name}.former`);
}

/** A damaged cache counts as missing. The next run writes the cache again. */
function readCache<Value>(file: string, schema: Format<Value>['schema']): Value | undefined {
  try {
    return readStored(file, { what: 'the cache', version: ROS_DATA_VERSION, schema, hint: '' });
  } catch (error) {
    failureOrRethrow(error);
    return undefined;
  }
}

export function cachedDigest(environment: Environment, name: string): Digest | undefined {
  return readCache(cacheFile(environment, name), digest);
}

/** Much quicker than reading the whole digest. */
export function cachedOrigin(environment: Environment, name: string): DigestOrigin | undefined {
  return readCache(cacheFile(environment, name), digestOrigin);
}

/** The layer's present or former digest that has this checksum. */
export function keptDigest(
  environment: Environment,
  name: string,
  checksum: string,
): Digest | undefined {
  if (cachedOrigin(environment, name)?.checksum === checksum) {
    return cachedDigest(environment, name);
  }
  return readCache(path.join(formerDir(environment, name), `${checksum}.json`), digest);
}

/** The digest that the pack of this run has for a layer. */
export function carriedDigest(host: Host, name: string): Digest | undefined {
  const file = carried(host, 'ros-data', name);
  return file === undefined ? undefined : readCache(file, digest);
}

function keepAsFormer(environment: Environment, name: string, checksum: string): void {
  const dir = formerDir(environment, name);
  makeDirectory(dir);
  copyFile(cacheFile(environment, name), path.join(dir, `${checksum}.json`));
  const timeOf = (file: string): number => lstat(file)?.mtimeMs ?? 0;
  const files = listDirectory(dir).map((file) => path.join(dir, file));
  const newestFirst = files.sort((one, other) => timeOf(other) - timeOf(one));
  for (const file of newestFirst.slice(MOST_FORMER)) remove(file);
}

export function writeDigest(environment: Environment, name: string, content: Digest): void {
  const former = cachedOrigin(environment, name)?.checksum;
  if (former && former !== content.checksum) keepAsFormer(environment, name, former);
  writeStored(cacheFile(environment, name), content);
}

export function removeDigests(environment: Environment, name: string): void {
  remove(cacheFile(environment, name));
  remove(formerDir(environment, name));
}
