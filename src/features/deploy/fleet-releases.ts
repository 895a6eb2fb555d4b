import { createHash } from 'node:crypto';
import path from 'node:path';
import { TueError } from '../../base/error.js';
import {
  isFile,
  listDirectory,
  listFilesUnder,
  moveDirectory,
  readBytes,
  remove,
  stat,
} from '../../host/files.js';
import { cacheDir, packageFile, resolveUserPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { BUNDLE_NAME, ownRuntime, packBundle, writeBundle } from './bundle.js';

function sha256(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex');
}

/** Changes whenever a file of this installation does. A needless change costs only the packing: the bytes stay the same. */
function installationStamp(): string {
  const files = listDirectory(packageFile())
    .filter((name) => name !== 'node_modules' && !name.startsWith('.'))
    .map((name) => packageFile(name))
    .flatMap((top) =>
      isFile(top) ? [top] : listFilesUnder(top).map((inner) => path.join(top, inner)),
    );
  return sha256(
    JSON.stringify([process.execPath, ...files].map((file) => [file, stat(file)?.ctimeMs])),
  );
}

/** This installation as a tarball. The cache keeps the newest of each installation. */
async function ownRelease(host: Host): Promise<string> {
  const dir = path.join(cacheDir(), 'fleet', sha256(packageFile()).slice(0, 16));
  const file = path.join(dir, `${installationStamp().slice(0, 16)}.tar.gz`);
  if (isFile(file)) return file;
  const runtime = await ownRuntime(host);
  for (const old of listDirectory(dir).filter((name) => name.endsWith('.tar.gz'))) {
    remove(path.join(dir, old));
  }
  const pack = async (scratch: string): Promise<void> => {
    writeBundle(path.join(scratch, BUNDLE_NAME), runtime);
    await packBundle(scratch, path.join(scratch, 'packed'), host);
    moveDirectory(path.join(scratch, 'packed'), file);
  };
  await host.reporter.activity('Packing this installation for the hosts', () =>
    withScratch(pack, dir),
  );
  return file;
}

/** The tarballs that `--release` names, by architecture. */
export function namedReleases(given: readonly string[]): Map<string, string> {
  const releases = new Map<string, string>();
  for (const file of given.map((one) => resolveUserPath(one))) {
    const architecture = /-linux-(amd64|arm64)\.tar\.gz$/.exec(file)?.[1];
    if (architecture === undefined) {
      throw new TueError('usage', `the name of ${file} tells no architecture`, {
        hint: `A release is named ${BUNDLE_NAME}-VERSION-linux-amd64.tar.gz, or -arm64.tar.gz.`,
      });
    }
    if (releases.has(architecture)) {
      throw new TueError('usage', `--release names two files for ${architecture}`);
    }
    if (!isFile(file)) throw new TueError('file', `there is no release ${file}`);
    releases.set(architecture, file);
  }
  return releases;
}

/** What the hosts get: the named releases, or else this installation. */
export async function releasesToSend(
  named: ReadonlyMap<string, string>,
  host: Host,
): Promise<{ architecture: string; file: string; sha256: string }[]> {
  const own = process.arch === 'x64' ? 'amd64' : process.arch;
  const all = named.size > 0 ? [...named] : [[own, await ownRelease(host)] as const];
  return all.map(([architecture, file]) => ({
    architecture,
    file,
    sha256: sha256(readBytes(file) ?? ''),
  }));
}
