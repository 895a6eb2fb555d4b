// Asks apt which files an installation would download.
import type { Outcome } from '../../host/process.js';
import { asOptions } from './programs.js';
import { configuredArchives } from './source-lists.js';

/** A package file as apt's lists describe it. */
export interface RemoteFile {
  url: string;
  /** Its name in apt's archives folder. */
  name: string;
  bytes: number;
  sha256: string;
}

const LOCAL_URL = /^(file|copy|cdrom):/;
/** Every user of the machine can read a command line. */
const URL_WITH_LOGIN = /^[^/]*\/\/[^/]*@/;
const FILE_LINE = /^'([a-z]\S*)' (\w[^\s/]*) (\d+) SHA256:([0-9a-f]{64})$/gm;

/** With these, `apt-get install` takes no lock, and only prints the files that its archives folder lacks. */
export const LIST_FILES = ['--print-uris', '--quiet', ...asOptions(['Acquire::ForceHash=SHA256'])];

export function hasRemoteArchives(): boolean {
  return configuredArchives().some(({ url }) => !LOCAL_URL.test(url));
}

/** Leaves out the files that only apt's own batch should fetch. */
export function remoteFilesIn({ status, stdout }: Outcome): RemoteFile[] {
  if (status !== 0) return [];
  return [...stdout.matchAll(FILE_LINE)]
    .map(([, url = '', name = '', size, sha256 = '']) => ({
      url,
      name,
      bytes: Number(size),
      sha256,
    }))
    .filter(({ url }) => !LOCAL_URL.test(url) && !URL_WITH_LOGIN.test(url));
}
