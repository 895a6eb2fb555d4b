import { createHash } from 'node:crypto';
import path from 'node:path';
import { TueError } from '../../../base/error.js';
import {
  copy,
  exists,
  makeDirectory,
  moveDirectory,
  readBytes,
  readText,
  remove,
  writeAtomically,
} from '../../../host/files.js';
import { entriesUnder, linkText } from '../../../host/install-tree.js';
import { withLock } from '../../../host/lock.js';
import { cacheDir } from '../../../host/paths.js';
import { lastWords, type Host } from '../../../host/process.js';
import { withScratch } from '../../../host/scratch.js';
import { bootstrap } from '../../../installers/apt/bootstrap.js';
import type { KeySource } from '../../../schema/entries.js';
import { addedArchives, osArchives } from './archives.js';
import { addPackages, copyImage, stampOf, type Staging } from './image.js';
import { keepLinksInside } from './links.js';
import { ARCHITECTURES, type Architecture } from './toolchain.js';

/** All that decides what a sysroot holds. */
export interface SysrootRequest {
  arch: Architecture;
  os: string;
  packages: readonly string[];
  sources: readonly KeySource[];
  image?: string;
  script?: string;
  data?: string;
}

/** Raise this number when sysroots are made differently, so that no old sysroot is taken from the cache. */
const FORMAT = 1;

export async function sysrootPath(host: Host, request: SysrootRequest): Promise<string> {
  const { arch, os, packages, sources, image, script, data } = request;
  const hash = createHash('sha256').update(JSON.stringify([FORMAT, packages, sources, image]));
  if (image) hash.update(await stampOf(host, image));
  if (script) hash.update(readBytes(script) ?? '');
  for (const { file, stats } of data ? entriesUnder(data) : []) {
    hash.update(`\0${path.relative(data ?? '', file)}\0${stats.mode}\0`);
    if (stats.isFile()) hash.update(readBytes(file) ?? '');
    if (stats.isSymbolicLink()) hash.update(linkText(file));
  }
  return path.join(cacheDir(), 'sysroots', `${os}-${arch}-${hash.digest('hex').slice(0, 12)}`);
}

/** Only unpacks. That runs no program of the other architecture, and so needs neither emulation nor root. */
async function unpackPackages(
  host: Host,
  { arch, os, packages, script }: SysrootRequest,
  { root, added }: Staging,
): Promise<void> {
  const include = [
    'base-files',
    'libc6-dev',
    'libstdc++6',
    ...(script ? ['?essential'] : []),
    ...packages,
  ];
  const sources = [...osArchives(os, arch), ...added];
  await bootstrap(
    { os, architecture: arch, variant: 'extract', packages: include, sources, output: root },
    host,
  );
  // This file may hold a proxy's password.
  remove(path.join(root, 'etc/apt/apt.conf.d/99mmdebstrap'));
  keepLinksInside(root);
}

/** As the sysroot's root, with qemu for each program: proot needs no binfmt handler and no privileges. */
async function runScript(
  host: Host,
  { arch, script, data }: SysrootRequest,
  root: string,
): Promise<void> {
  if (script === undefined) return;
  const home = path.join(root, 'tue-setup');
  writeAtomically(path.join(home, 'setup.bash'), readText(script) ?? '');
  if (data) copy(data, path.join(home, 'custom-data'));
  makeDirectory(path.join(root, 'tmp'));
  const binds = ['/dev', '/proc', '/etc/resolv.conf']
    .filter(exists)
    .flatMap((file) => ['-b', file]);
  const proot = ['proot', '-0', '-q', ARCHITECTURES[arch].qemu, '-r', root, '-w', '/tue-setup'];
  const env = [
    '/usr/bin/env',
    '-i',
    'HOME=/root',
    'PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin',
  ];
  const command = [...proot, ...binds, ...env, '/bin/bash', '-e', 'setup.bash'];
  const variables = { LD_LIBRARY_PATH: undefined, LD_PRELOAD: undefined };
  const outcome = await host.attempt(command, { show: 'progress', variables });
  if (outcome.status !== 0) {
    throw new TueError('script', `the set-up script failed with status ${outcome.status}`, {
      origin: { file: script },
      output: lastWords(outcome),
    });
  }
  remove(home);
  keepLinksInside(root);
}

/** The sysroot appears in the cache whole or not at all. */
export async function makeSysroot(
  host: Host,
  request: SysrootRequest,
  sysroot: string,
): Promise<void> {
  const { arch, os, image, packages } = request;
  const make = async (scratch: string): Promise<void> => {
    const root = path.join(scratch, 'root');
    makeDirectory(root);
    const staging = { root, scratch, added: await addedArchives(host, request, scratch) };
    if (image) await copyImage(host, image, root);
    else await unpackPackages(host, request, staging);
    if (image && packages.length > 0) await addPackages(host, request, staging);
    await runScript(host, request, root);
    moveDirectory(root, sysroot);
  };
  const parent = path.dirname(sysroot);
  makeDirectory(parent);
  await withLock(host, parent, 'the cache of sysroots', async () => {
    if (exists(sysroot)) return;
    const title = `Making a sysroot of ${os} for ${arch}`;
    await host.reporter.activity(title, () => withScratch(make, parent));
  });
}
