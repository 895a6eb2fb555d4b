import path from 'node:path';
import { TueError } from '../../../base/error.js';
import {
  exists,
  listDirectory,
  lstat,
  makeDirectory,
  readText,
  remove,
  writeAtomically,
} from '../../../host/files.js';
import { PLAIN_LOCALE, type Host } from '../../../host/process.js';
import { networkSettings } from '../../../installers/apt/bootstrap.js';
import {
  parseOneLineList,
  parseStanzas,
  isSameSuite,
} from '../../../installers/apt/source-lists.js';
import { keepLinksInside } from './links.js';
import { ARCHITECTURES, type Architecture } from './toolchain.js';

/** A sysroot while it is being made. */
export interface Staging {
  root: string;
  scratch: string;
  /** The apt archives that the recipes add, as lines of a sources.list. */
  added: readonly string[];
}

/** What a build can need of a board's root. Its homes, logs and devices stay behind. */
const PARTS = ['bin', 'etc', 'lib', 'opt', 'sbin', 'usr', 'var/lib/dpkg'];

function partsOf(image: string): string[] {
  return PARTS.filter((part) => lstat(path.join(image, part)));
}

export function checkImage(image: string, arch: Architecture): void {
  if (
    ['usr/lib', 'lib'].some((dir) => exists(path.join(image, dir, ARCHITECTURES[arch].triplet)))
  ) {
    return;
  }
  throw new TueError(
    'file',
    `${image} is not the root folder of a Debian or Ubuntu system for ${arch}`,
    {
      hint: `It should have usr/lib/${ARCHITECTURES[arch].triplet}. Mount or unpack an image file first.`,
    },
  );
}

/** `etc/os-release` may be an absolute link, which would name this machine's release. */
export function releaseOf(image: string): string | undefined {
  const file = ['etc/os-release', 'usr/lib/os-release'].find((one) =>
    lstat(path.join(image, one))?.isFile(),
  );
  return file && /^VERSION_CODENAME=["']?(\w+)/m.exec(readText(path.join(image, file)) ?? '')?.[1];
}

/** Changes when any file of the image does. */
export async function stampOf(host: Host, image: string): Promise<Buffer> {
  return (
    await host.attempt(['find', ...partsOf(image), '-printf', '%p %s %T@\\n'], { cwd: image })
  ).bytes;
}

const PIPE =
  'set -o pipefail; from=$1 to=$2; shift 2; tar -C "$from" -c --mode=u+rwX --ignore-failed-read -- "$@" | tar -C "$to" -x --no-same-owner --keep-directory-symlink';

/** Unlike cp, tar skips what only the board's root may read, and keeps /lib a link where it is one. */
async function pour(host: Host, from: string, to: string, parts: readonly string[]): Promise<void> {
  await host.run(['bash', '--norc', '-c', PIPE, 'tue', from, to, ...parts]);
}

export async function copyImage(host: Host, image: string, root: string): Promise<void> {
  await pour(host, image, root, partsOf(image));
  keepLinksInside(root);
}

/** The image's sources with their keys, and the added ones that it lacks. Its apt.conf may run programs, and is not read. */
function writeSources(root: string, etc: string, added: readonly string[]): void {
  const own = path.join(root, 'etc/apt');
  const names = [
    'sources.list',
    ...listDirectory(`${own}/sources.list.d`).map((name) => `sources.list.d/${name}`),
  ];
  const known = names.flatMap((name) => {
    const text = /\.(list|sources)$/.test(name) ? (readText(path.join(own, name)) ?? '') : '';
    writeAtomically(
      path.join(etc, name),
      text.replace(/(signed-by(?:=|: *))\//gi, (_, key: string) => `${key}${root}/`),
    );
    return (name.endsWith('.list') ? parseOneLineList : parseStanzas)(text, name);
  });
  const fresh = added.filter((line) =>
    parseOneLineList(line, '').every((one) => !known.some((other) => isSameSuite(one, other))),
  );
  writeAtomically(path.join(etc, 'sources.list.d/tue-added.list'), `${fresh.join('\n')}\n`);
}

/** Unpacks what the copy lacks. This machine's apt chooses and fetches, from the image's own archives. */
export async function addPackages(
  host: Host,
  { arch, packages }: { arch: Architecture; packages: readonly string[] },
  { root, scratch, added }: Staging,
): Promise<void> {
  const at = (name: string): string => path.join(scratch, name);
  const cache = at('var/cache/apt/archives');
  for (const dir of ['etc/apt/apt.conf.d', 'etc/apt/preferences.d', 'var/lib/apt/lists/partial']) {
    makeDirectory(at(dir));
  }
  makeDirectory(`${cache}/partial`);
  writeSources(root, at('etc/apt'), added);
  const settings = {
    Dir: scratch,
    'Dir::State::status': `${root}/var/lib/dpkg/status`,
    'Dir::Etc::Trusted': `${root}/etc/apt/trusted.gpg`,
    'Dir::Etc::TrustedParts': `${root}/etc/apt/trusted.gpg.d`,
    'Dir::Etc::PreferencesParts': `${root}/etc/apt/preferences.d`,
    'APT::Architecture': arch,
    'APT::Architectures': arch,
    'APT::Install-Recommends': 'false',
    'Debug::NoLocking': 'true',
  };
  const text = Object.entries(settings).map(([key, value]) => `${key} "${value}";\n`);
  writeAtomically(at('apt.conf'), text.join('') + (await networkSettings(host)));
  const options = {
    variables: { ...PLAIN_LOCALE, APT_CONFIG: at('apt.conf') },
    show: 'progress',
  } as const;
  const fetch = [
    'apt-get',
    'install',
    '--yes',
    '--download-only',
    '--no-upgrade',
    '--',
    ...packages,
  ];
  // Without lists, apt succeeds only where the image has them all; that needs no network.
  if ((await host.attempt(fetch, { variables: options.variables })).status === 0) return;
  await host.run(['apt-get', 'update'], options);
  await host.run(fetch, options);
  for (const name of listDirectory(cache).filter((one) => one.endsWith('.deb'))) {
    await host.run(['dpkg-deb', '--extract', path.join(cache, name), at('unpacked')]);
    keepLinksInside(at('unpacked'));
    await pour(host, at('unpacked'), root, ['.']);
    remove(at('unpacked'));
  }
}
