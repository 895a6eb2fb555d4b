// Chooses the archives of a new root.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { lines } from '../../base/text.js';
import { readText } from '../../host/files.js';
import { thisOperatingSystem } from '../../host/os.js';
import { lastWords, PLAIN_LOCALE, type Host, type Outcome } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { keyringOf, officialArchive, vendorOf } from '../../installers/apt/bootstrap.js';
import { configuredArchives, type Archive } from '../../installers/apt/source-lists.js';

export interface Release {
  os: string;
  /** The archive that the user has chosen. */
  mirror?: string;
}

export type Suite = Pick<Archive, 'url' | 'suite'>;

const DEBIAN_NAMES: Record<string, string> = {
  x64: 'amd64',
  ia32: 'i386',
  arm: 'armhf',
  ppc64: 'ppc64el',
};
const COMPONENTS = { debian: 'main', ubuntu: 'main restricted universe multiverse' };
const DEBIAN_SECURITY = 'http://deb.debian.org/debian-security';

/** Vendors' archives also use the codename as their suite, but not in these files. */
const SYSTEM_LISTS = ['sources.list', 'debian.sources', 'ubuntu.sources'];

/** A root has the architecture of the Node that runs in it, under Debian's name. */
export function ownArchitecture(): string {
  return DEBIAN_NAMES[process.arch] ?? process.arch;
}

/** Cloud images name a file with a list of mirrors. */
function firstMirror(url: string): string | undefined {
  const [, file] = /^mirror\+file:\/*(\/.*)$/.exec(url) ?? [];
  if (file === undefined) return /^(https?|ftp|file|copy):/.test(url) ? url : undefined;
  const mirrors = lines(readText(file) ?? '').filter((line) => /^https?:/.test(line));
  return mirrors[0]?.split('\t')[0]?.replace(/\/+$/, '');
}

/** This machine's mirror for a suite such as `CODENAME-security`, if the machine is of the same vendor. */
function ownMirror(os: string, ending: string): string | undefined {
  const { codename, isUbuntu } = thisOperatingSystem();
  if (isUbuntu !== (vendorOf(os) === 'ubuntu')) return undefined;
  const own = configuredArchives().filter(
    ({ file, suite }) => SYSTEM_LISTS.includes(path.basename(file)) && suite === codename + ending,
  );
  return own.map(({ url }) => firstMirror(url)).find((url) => url !== undefined);
}

/** The release itself first, and then its updates. */
export function suitesOf({ os, mirror }: Release): Suite[] {
  const url = mirror ?? ownMirror(os, '') ?? officialArchive(os, ownArchitecture());
  const debianSecurity = mirror === undefined ? DEBIAN_SECURITY : `${url}-security`;
  const usualSecurity = vendorOf(os) === 'debian' ? debianSecurity : url;
  const security = (mirror === undefined ? ownMirror(os, '-security') : undefined) ?? usualSecurity;
  return [
    { url, suite: os },
    { url, suite: `${os}-updates` },
    { url: security, suite: `${os}-security` },
  ];
}

/** `signed-by` makes apt verify every suite with the vendor's keys. A new root cannot read `file:` URLs in place. */
export function sourceLineOf({ url, suite }: Suite, os: string, keyring: string): string {
  const address = url.replace(/^file:/, 'copy:');
  return `deb [signed-by=${keyring}] ${address} ${suite} ${COMPONENTS[vendorOf(os)]}`;
}

/** apt's helper knows the machine's proxy. */
function fetchRelease({ url, suite }: Suite, host: Host): Promise<Outcome> {
  const helper = ['/usr/lib/apt/apt-helper', '-o', 'APT::Sandbox::User=root', 'download-file'];
  const release = `${url.replace(/^file:/, 'copy:')}/dists/${suite}/Release`;
  return withScratch((dir) =>
    host.attempt([...helper, release, path.join(dir, 'Release')], { variables: PLAIN_LOCALE }),
  );
}

/** The lines of a sources.list. A mirror may lack the updates, and an old release has none. */
export async function servedSources(release: Release, host: Host): Promise<string[]> {
  const { os } = release;
  const keyring = keyringOf(os);
  const served: Suite[] = [];
  for (const one of suitesOf(release)) {
    const outcome = await fetchRelease(one, host);
    if (outcome.status === 0) served.push(one);
    else if (one.suite !== os) {
      host.reporter.warn(`${one.url} does not serve ${one.suite}, so the root lacks those updates`);
    } else {
      throw new TueError('network', `${one.url} does not serve ${os}`, {
        output: lastWords(outcome),
        hint: 'Check the network, or choose another archive with --mirror.',
      });
    }
  }
  return served.map((one) => sourceLineOf(one, os, keyring));
}
