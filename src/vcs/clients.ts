import path from 'node:path';
import { TueError } from '../base/error.js';
import { listDirectory, lstat } from '../host/files.js';
import type { Host } from '../host/process.js';
import type { Client, VcsType } from './client.js';
import { gitClient } from './git-client.js';

const CLIENTS: readonly Client[] = [gitClient];

export function clientFor(type: VcsType): Client {
  const client = CLIENTS.find((one) => one.type === type);
  if (client) return client;
  throw new TueError('source', `there is no client for ${type}`);
}

/** The client whose checkout has this folder as its top. */
export function clientAt(dir: string): Client | undefined {
  return CLIENTS.find((client) => client.detect(dir));
}

/** The client, once it is known that its program is there. */
export function usable(client: Client, host: Host): Client {
  if (!client.needs || host.which(client.needs.program)) return client;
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
