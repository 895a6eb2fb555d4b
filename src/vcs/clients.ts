import path from 'node:path';
import { TueError } from '../base/error.js';
import { exists, listDirectory, lstat } from '../host/files.js';
import type { Host } from '../host/process.js';
import type { Client, VcsType } from './client.js';
import type { Operations } from './common.js';
import { gitClient } from './git/client.js';

/** Where an unpacked archive keeps its record. */
export const ARCHIVE_DIR = '.tue-archive';

/** Most workspaces are all git, so the code of another client is loaded at its first use. */
function lazy(
  type: VcsType,
  needs: Client['needs'],
  marker: string,
  load: () => Promise<Operations>,
): Client {
  const ready = (host: Host): Promise<Operations> => (usable(client, host), load());
  const client: Client = {
    type,
    needs,
    detect: (dir) => exists(path.join(dir, marker)),
    checkout: async (host, ...rest) => (await ready(host)).checkout(host, ...rest),
    update: async (host, ...rest) => (await ready(host)).update(host, ...rest),
    version: async (host, ...rest) => (await ready(host)).version(host, ...rest),
    isAt: async (host, ...rest) => (await ready(host)).isAt(host, ...rest),
    status: async (host, ...rest) => (await ready(host)).status(host, ...rest),
    diff: async (host, ...rest) => (await ready(host)).diff(host, ...rest),
    log: async (host, ...rest) => (await ready(host)).log(host, ...rest),
    export: async (host, ...rest) => (await ready(host)).export(host, ...rest),
    localWork: async (host, ...rest) => (await ready(host)).localWork(host, ...rest),
  };
  return client;
}

function archive(type: 'tar' | 'zip', program: string): Client {
  return lazy(type, { program, package: program }, `${ARCHIVE_DIR}/${type}.json`, async () =>
    (await import('./archive/archive.js')).archiveOperations(type),
  );
}

/** Archives come first, since one may hold the folder of any other client. */
const CLIENTS: readonly Client[] = [
  archive('tar', 'tar'),
  archive('zip', 'unzip'),
  gitClient,
  lazy(
    'hg',
    { program: 'hg', package: 'mercurial' },
    '.hg/requires',
    async () => (await import('./hg.js')).operations,
  ),
  lazy(
    'svn',
    { program: 'svn', package: 'subversion' },
    '.svn/wc.db',
    async () => (await import('./svn.js')).operations,
  ),
  lazy(
    'bzr',
    { program: 'brz', package: 'brz' },
    '.bzr/checkout',
    async () => (await import('./bzr.js')).operations,
  ),
];

export function clientFor(type: VcsType): Client {
  const client = CLIENTS.find((one) => one.type === type);
  if (client) return client;
  throw new TueError('source', `there is no client for ${type}`);
}

/** The client whose checkout has this folder as its top. */
export function clientAt(dir: string): Client | undefined {
  return CLIENTS.find((client) => client.detect(dir));
}

export function isInstalled({ needs }: Client, host: Host): boolean {
  return !needs || host.which(needs.program) !== undefined;
}

/** All that would be lost with a checkout of any kind. */
export async function localWorkAt(host: Host, dir: string): Promise<string[]> {
  const client = clientAt(dir);
  return client ? usable(client, host).localWork(host, dir) : [];
}

/** For an unpacked archive, the folder that was taken from it. */
export async function archiveFolder(
  host: Host,
  { type }: Client,
  dir: string,
): Promise<string | undefined> {
  return type === 'tar' || type === 'zip'
    ? (await import('./archive/archive.js')).folderTaken(host, type, dir)
    : undefined;
}

/** The client, once it is known that its program is there. */
export function usable(client: Client, host: Host): Client {
  if (!client.needs || isInstalled(client, host)) return client;
  throw new TueError('command', `${client.needs.program} is not installed`, {
    hint: `Install it with: sudo apt-get install ${client.needs.package}`,
  });
}

/** The outermost checkouts in or under a folder. Links are not followed. */
export function checkoutsUnder(dir: string): string[] {
  if (clientAt(dir)) return [dir];
  return listDirectory(dir)
    .map((name) => path.join(dir, name))
    .flatMap((inner) => (lstat(inner)?.isDirectory() ? checkoutsUnder(inner) : []));
}
