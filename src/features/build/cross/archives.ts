import path from 'node:path';
import { TueError } from '../../../base/error.js';
import { lines } from '../../../base/text.js';
import { download } from '../../../host/download.js';
import { exists, writeAtomically } from '../../../host/files.js';
import type { Host } from '../../../host/process.js';
import { sourceLine } from '../../../installers/apt-key-source.js';
import { extractKey } from '../../../installers/apt/keys.js';
import { OS_CODENAMES } from '../../../ros/distros.js';
import type { KeySource } from '../../../schema/entries.js';

/** The OS's own archive, as lines of a sources.list. */
export function osArchives(os: string): string[] {
  const isDebian = OS_CODENAMES.indexOf(os) >= OS_CODENAMES.indexOf('jessie');
  const [vendor, url, components] = isDebian
    ? ['debian', 'http://deb.debian.org/debian', 'main']
    : ['ubuntu', 'http://ports.ubuntu.com/ubuntu-ports', 'main universe'];
  const keyring = `/usr/share/keyrings/${vendor}-archive-keyring.gpg`;
  if (!exists(keyring)) {
    throw new TueError('command', `the keys of the archive of ${os} are not on this machine`, {
      hint: `Install them with: sudo apt-get install ${isDebian ? 'debian-archive-keyring' : 'ubuntu-keyring'}`,
    });
  }
  return [os, ...(isDebian ? [] : [`${os}-updates`])].map(
    (suite) => `deb [signed-by=${keyring}] ${url} ${suite} ${components}`,
  );
}

/** The archives that the recipes add, with their checked keys in `dir`. */
export function addedArchives(
  host: Host,
  { sources, os, arch }: { sources: readonly KeySource[]; os: string; arch: string },
  dir: string,
): Promise<string[]> {
  return Promise.all(
    sources.map(async (source, index) => {
      const { 'key-url': url, 'key-fingerprint': fingerprint } = source;
      const file = path.join(dir, `key-${index}.gpg`);
      writeAtomically(
        file,
        await extractKey(host, await download(host, url), fingerprint, false, url),
      );
      return sourceLine({ ...source, 'key-file': file }, os, arch).trim();
    }),
  );
}

/** How this machine's apt reaches the network, its proxy for one, as the text of an apt.conf. */
export async function networkSettings(host: Host): Promise<string> {
  const { stdout } = await host.run(['apt-config', 'dump', '--no-empty', 'Acquire']);
  const kept = lines(stdout).filter((line) =>
    /^Acquire::(https?::|Retries|Force|Check-)/i.test(line),
  );
  return [...kept, 'Acquire::Languages "none";', 'APT::Sandbox::User "root";', ''].join('\n');
}
