import path from 'node:path';
import { download } from '../../../host/download.js';
import { writeAtomically } from '../../../host/files.js';
import type { Host } from '../../../host/process.js';
import { sourceLine } from '../../../installers/apt-key-source.js';
import { keyringOf, officialArchive, vendorOf } from '../../../installers/apt/bootstrap.js';
import { extractKey } from '../../../installers/apt/keys.js';
import type { KeySource } from '../../../schema/entries.js';

/** The OS's own archive, as lines of a sources.list. */
export function osArchives(os: string, architecture: string): string[] {
  const isDebian = vendorOf(os) === 'debian';
  const archive = `deb [signed-by=${keyringOf(os)}] ${officialArchive(os, architecture)}`;
  const suites = isDebian ? [os] : [os, `${os}-updates`];
  return suites.map((suite) => `${archive} ${suite} ${isDebian ? 'main' : 'main universe'}`);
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
