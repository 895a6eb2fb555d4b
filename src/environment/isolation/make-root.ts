// Makes a root file system from a base, and deletes one.
import { userInfo } from 'node:os';
import { TueError } from '../../base/error.js';
import { didYouMean } from '../../base/suggest.js';
import { renameFile } from '../../host/file-operations.js';
import { exists, lstat, makeDirectory } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { asOwnerOfRoots, SYSTEM_PATH } from '../../host/root/ids.js';
import { ROOT_MARK } from '../../host/root/place.js';
import { refuseMountsUnder, removeRoot } from '../../host/root/remove.js';
import { checkSupport } from '../../host/root/support.js';
import { keyringOf, networkSettings } from '../../installers/apt/bootstrap.js';
import { OS_CODENAMES } from '../../ros/distros.js';
import type { Release } from './archives.js';
import { baseFileOf, provideBase } from './base.js';
import { refuseInsideRoot } from './system.js';

/** Older releases have a C library that is too old for Node 20. */
const TOO_OLD = ['precise', 'trusty', 'xenial', 'bionic', 'jessie', 'stretch'];

export function checkRelease({ os, mirror }: Release): void {
  if (!OS_CODENAMES.includes(os)) {
    throw new TueError('usage', `'${os}' is not the codename of an Ubuntu or Debian release`, {
      hint: didYouMean(os, OS_CODENAMES) ?? 'For example: focal, jammy, noble, bookworm or trixie.',
    });
  }
  if (TOO_OLD.includes(os)) {
    throw new TueError(
      'usage',
      `${os} is too old for an isolated environment, because this tool cannot run there`,
      {
        hint: 'The oldest releases are focal and buster.',
      },
    );
  }
  if (mirror !== undefined && !/^(https?:\/|ftp:\/|file:|copy:)\/[^\s#[\]]+$/.test(mirror)) {
    throw new TueError('usage', `${JSON.stringify(mirror)} is not the URL of an archive`, {
      hint: 'For example: --mirror https://example.org/debian',
    });
  }
}

/** Throws where `makeRoot` is known to fail. Changes nothing. */
export async function checkRoot(release: Release, dir: string, host: Host): Promise<void> {
  checkRelease(release);
  refuseInsideRoot('making a root');
  const needsBase = !exists(baseFileOf(release));
  await checkSupport(dir, needsBase, host);
  if (needsBase) keyringOf(release.os);
}

export function partialOf(dir: string): string {
  return `${dir}.partial`;
}

/** Also deletes what a killed creation or deletion has left. A root that is half deleted never keeps its name. */
export async function deleteRoot(dir: string, host: Host, onInterrupt?: 'ignore'): Promise<void> {
  await removeRoot(partialOf(dir), host, onInterrupt);
  if (!lstat(dir)) return;
  refuseMountsUnder(dir);
  renameFile(dir, partialOf(dir));
  await removeRoot(partialOf(dir), host, onInterrupt);
}

async function unpack(base: string, dir: string, host: Host): Promise<void> {
  const { username, uid, gid, homedir } = userInfo();
  const account = [username, `${uid}`, `${process.getgid?.() ?? gid}`, homedir];
  const script = ['/bin/bash', '--norc', '-p', packageFile('shell/unpack-root.bash')];
  await host.run(asOwnerOfRoots([...script, base, dir, ROOT_MARK, ...account]), {
    cwd: '/',
    input: await networkSettings(host),
    variables: { PATH: SYSTEM_PATH },
  });
}

/** The root appears whole or not at all. It replaces what is at `dir`. */
export async function makeRoot(release: Release, dir: string, host: Host): Promise<void> {
  const base = await provideBase(release, host);
  await host.reporter.activity(`Making a root of ${release.os}`, async () => {
    await deleteRoot(dir, host);
    makeDirectory(partialOf(dir));
    await unpack(base, partialOf(dir), host);
    renameFile(partialOf(dir), dir);
  });
}
