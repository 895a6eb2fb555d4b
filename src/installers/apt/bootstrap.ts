// Makes a Debian or Ubuntu system with mmdebstrap, for cross builds and for isolated environments.
import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { lines } from '../../base/text.js';
import { exists, setMode, writeAtomically } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { isRoot } from '../../host/user.js';
import { OS_CODENAMES } from '../../ros/distros.js';

export type Vendor = 'debian' | 'ubuntu';

export interface Bootstrap {
  os: string;
  architecture: string;
  /** `extract` only unpacks, and so runs no program of the new system. `apt` makes a system that works. */
  variant: 'extract' | 'apt';
  packages: readonly string[];
  /** Lines of a sources.list. */
  sources: readonly string[];
  /** A folder, or a file that ends in `.tar`. */
  output: string;
}

export function vendorOf(os: string): Vendor {
  return OS_CODENAMES.indexOf(os) >= OS_CODENAMES.indexOf('jessie') ? 'debian' : 'ubuntu';
}

/** The vendor's own archive. Ubuntu keeps all but the x86 packages in a second archive. */
export function officialArchive(os: string, architecture: string): string {
  if (vendorOf(os) === 'debian') return 'http://deb.debian.org/debian';
  const isX86 = ['amd64', 'i386'].includes(architecture);
  return isX86 ? 'http://archive.ubuntu.com/ubuntu' : 'http://ports.ubuntu.com/ubuntu-ports';
}

/** The keys that must have signed the archive of a release, whichever mirror serves it. */
export function keyringOf(os: string): string {
  const vendor = vendorOf(os);
  const keyring = `/usr/share/keyrings/${vendor}-archive-keyring.gpg`;
  if (exists(keyring)) return keyring;
  const name = vendor === 'debian' ? 'debian-archive-keyring' : 'ubuntu-keyring';
  throw new TueError('command', `the keys of the archive of ${os} are not on this machine`, {
    hint: `Install them with: sudo apt-get install ${name}`,
  });
}

/** How this machine's apt reaches the network, its proxy for one, as the text of an apt.conf. */
export async function networkSettings(host: Host): Promise<string> {
  const { stdout } = await host.run(['apt-config', 'dump', '--no-empty', 'Acquire']);
  const kept = lines(stdout).filter((line) =>
    /^Acquire::(https?::|Retries|Force|Check-)/i.test(line),
  );
  return [...kept, 'Acquire::Languages "none";', 'APT::Sandbox::User "root";', ''].join('\n');
}

function modeOf({ variant }: Bootstrap, asRoot: boolean): string {
  if (asRoot) return 'root';
  return variant === 'extract' ? 'chrootless' : 'unshare';
}

/** `settings` is the path of an apt.conf. */
export function bootstrapCommand(request: Bootstrap, settings: string, asRoot: boolean): string[] {
  const { os, architecture, variant, packages, sources, output } = request;
  // The namespace takes mmdebstrap's mounts with it when the run is killed.
  const unshare = asRoot && variant === 'apt' ? ['unshare', '--mount', '--'] : [];
  return [
    ...unshare,
    'mmdebstrap',
    `--variant=${variant}`,
    `--mode=${modeOf(request, asRoot)}`,
    `--architectures=${architecture}`,
    `--aptopt=${settings}`,
    ...packages.map((name) => `--include=${name}`),
    ...['--', os, output, ...sources],
  ];
}

/** The new system keeps the network settings in /etc/apt/apt.conf.d/99mmdebstrap. They may hold a proxy's password. */
export function bootstrap(request: Bootstrap, host: Host): Promise<void> {
  // In a user namespace, mmdebstrap is another user, who cannot enter a private TMPDIR.
  const temporary = modeOf(request, isRoot()) === 'unshare' ? '/tmp' : undefined;
  return withScratch(async (scratch) => {
    // Other users can open the file only if they know its name.
    const settings = path.join(scratch, `${randomUUID()}.conf`);
    writeAtomically(settings, await networkSettings(host));
    setMode(settings, 0o644);
    setMode(scratch, 0o711);
    const variables = temporary ? { TMPDIR: temporary } : {};
    await host.run(bootstrapCommand(request, settings, isRoot()), {
      show: 'progress',
      variables,
      cwd: '/',
    });
  }, temporary);
}
