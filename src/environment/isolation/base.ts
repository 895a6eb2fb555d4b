// A base is a bare system of one release, as a tar file in the cache. Every new root starts as a copy of a base.
import { createHash, randomUUID } from 'node:crypto';
import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { refuseOffline } from '../../host/download.js';
import { renameFile } from '../../host/file-operations.js';
import { listDirectory, makeDirectory, remove, setMode, stat } from '../../host/files.js';
import { withLock } from '../../host/lock.js';
import { cacheDir } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { bootstrap } from '../../installers/apt/bootstrap.js';
import { ownArchitecture, servedSources, suitesOf, type Release } from './archives.js';

/** What every environment needs before its first recipe: for scripts, clones and the venv. */
export const BASE_PACKAGES = ['ca-certificates', 'git', 'openssh-client', 'python3-venv', 'sudo'];

const PARTIAL = '.partial.tar';

/** An older base lacks too many security updates, and is made again. */
const MAX_AGE_MS = 30 * 24 * 60 * 60 * 1000;

export function baseFileOf(release: Release): string {
  const recipe = JSON.stringify([suitesOf(release), BASE_PACKAGES]);
  const digest = createHash('sha256').update(recipe).digest('hex').slice(0, 12);
  return path.join(cacheDir(), 'bases', `${release.os}-${ownArchitecture()}-${digest}.tar`);
}

/** Also removes the file of a killed run, whose mmdebstrap may have gone on writing. */
function removePartialFiles(dir: string): void {
  for (const name of listDirectory(dir)) {
    if (name.endsWith(PARTIAL)) remove(path.join(dir, name));
  }
}

async function makeBase(release: Release, file: string, host: Host): Promise<void> {
  const dir = path.dirname(file);
  // The name is unique, so that the mmdebstrap of a killed run cannot write into this file.
  const output = path.join(dir, `${randomUUID()}${PARTIAL}`);
  const sources = await servedSources(release, host);
  removePartialFiles(dir);
  try {
    await bootstrap(
      {
        os: release.os,
        architecture: ownArchitecture(),
        variant: 'apt',
        packages: BASE_PACKAGES,
        sources,
        output,
      },
      host,
    );
    // The base has the machine's proxy settings.
    setMode(output, 0o600);
    renameFile(output, file);
  } finally {
    removePartialFiles(dir);
  }
}

/** Returns the base's file. It appears in the cache whole or not at all. */
export async function provideBase(release: Release, host: Host): Promise<string> {
  const file = baseFileOf(release);
  makeDirectory(path.dirname(file));
  return withLock(host, path.dirname(file), 'the cache of base systems', async () => {
    const made = stat(file)?.mtimeMs;
    const isFresh = made !== undefined && Date.now() - made < MAX_AGE_MS;
    if (isFresh || (made !== undefined && host.offline)) return file;
    refuseOffline(host, `making a base system of ${release.os}`);
    try {
      await host.reporter.activity(`Making a base system of ${release.os}`, () =>
        makeBase(release, file, host),
      );
    } catch (error) {
      const failure = failureOrRethrow(error);
      if (made === undefined) throw failure;
      host.reporter.warn(
        `the base system of ${release.os} is over 30 days old, and was not renewed: ${failure.message}`,
      );
    }
    return file;
  });
}
