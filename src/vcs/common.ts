import path from 'node:path';
import { TueError } from '../base/error.js';
import {
  isDirectory,
  listDirectory,
  lstat,
  moveDirectory,
  realPath,
  writeAtomically,
} from '../host/files.js';
import {
  lastWords,
  PLAIN_LOCALE,
  type Host,
  type Outcome,
  type RunOptions,
  type Variables,
} from '../host/process.js';
import { withScratch } from '../host/scratch.js';
import type { Connection } from '../host/stall-watch.js';
import { isCache } from './caches.js';
import type { Client, Status } from './client.js';
import { isLocalPath } from './url.js';
import { Git } from './git/git.js';
import { offlineError, overNetwork } from './transport.js';
import { obstaclesTo, treeOf } from './tree.js';

/** The part of a client that is loaded only once it is used. */
export type Operations = Omit<Client, 'type' | 'needs' | 'detect'>;

/** Writes the files of a version, or else of the current one without local changes, to a folder that is absent. */
export type Extract = (host: Host, dir: string, to: string, version?: string) => Promise<void>;

export function isReachable(host: Host, url: string): boolean {
  return !host.offline || isLocalPath(url) || url.startsWith('file:');
}

/** A client's program. It has no terminal, so a prompt fails at once. */
export class Tool {
  constructor(
    private readonly command: readonly [string, ...string[]],
    private readonly variables: Variables = {},
  ) {}

  attempt(
    host: Host,
    cwd: string,
    args: readonly string[],
    options: RunOptions = {},
  ): Promise<Outcome> {
    const variables = {
      ...PLAIN_LOCALE,
      SSH_ASKPASS_REQUIRE: 'never',
      ...this.variables,
      ...options.variables,
    };
    return host.attempt([...this.command, ...args], { ...options, cwd, variables });
  }

  async text(
    host: Host,
    cwd: string,
    args: readonly string[],
    options?: RunOptions,
  ): Promise<string> {
    const outcome = await this.attempt(host, cwd, args, options);
    if (outcome.status === 0) return outcome.stdout;
    throw new TueError('source', `${this.command[0]} ${args[0]} failed in ${cwd}`, {
      output: lastWords(outcome),
    });
  }

  /** Subversion polls its sockets; the clients in Python sleep on theirs. */
  connectionTo(name: string): Connection {
    return { name, wakesOnlyForData: this.command[0] !== 'svn' };
  }

  async contact(host: Host, cwd: string, url: string, args: readonly string[]): Promise<string> {
    if (!isReachable(host, url)) throw offlineError(`${url} needs the network`);
    const outcome = await overNetwork(host, url, {}, ({ connection }) =>
      this.attempt(host, cwd, args, { connection: connection && this.connectionTo(url) }),
    );
    if (outcome.status === 0) return outcome.stdout;
    throw new TueError('network', `cannot fetch ${url}`, {
      output: lastWords(outcome),
      hint: `Check the URL, the network and your access; ${this.command[0]} must get there without asking for a password.`,
    });
  }
}

/** A remote that cannot be reached leaves a checkout as it is. Any other failure is thrown on. */
export function asObstacles(error: unknown): string[] {
  if (!(error instanceof TueError) || error.code !== 'network') throw error;
  return [[error.message, error.context.output].filter(Boolean).join('\n')];
}

export function noSuchVersion(where: string, version: string): TueError {
  return new TueError('source', `${where} has no version '${version}'`);
}

export function refuseOccupied(dir: string, type: string): void {
  if (!lstat(dir) || (isDirectory(dir) && listDirectory(dir).length === 0)) return;
  throw new TueError('source', `${dir} exists, and is in the way of a new ${type} checkout`, {
    hint: 'Move it out of the way, then run the command again.',
  });
}

/** Makes a checkout beside its place, so that it gets there by a rename. */
export async function inOneStep(
  dir: string,
  type: string,
  make: (fresh: string) => Promise<void>,
): Promise<void> {
  refuseOccupied(dir, type);
  const place = realPath(dir) ?? path.resolve(dir);
  await withScratch(async (scratch) => {
    await make(path.join(scratch, 'new'));
    moveDirectory(path.join(scratch, 'new'), place);
  }, path.dirname(place));
}

/** Left to themselves the tools would merge into the user's files, and leave conflict markers there. */
export function obstaclesIn(
  dir: string,
  own: string,
  write: { current: (to: string) => Promise<unknown>; next: (to: string) => Promise<unknown> },
): Promise<string[]> {
  return withScratch(async (scratch) => {
    const [from, to] = [path.join(scratch, 'from'), path.join(scratch, 'to')];
    await write.current(from);
    await write.next(to);
    return obstaclesTo(treeOf(from), treeOf(to), treeOf(dir, own), true);
  });
}

export function workIn(
  { changes, operation, ahead }: Status,
  ignored: readonly string[] = [],
): string[] {
  const signs: [found: unknown, what: string][] = [
    [operation, `a ${operation} in progress`],
    [changes.some(({ code }) => code !== '?'), 'uncommitted changes'],
    [changes.some(({ code, path: name }) => code === '?' && !isCache(name)), 'untracked files'],
    [ignored.some((name) => !isCache(name)), 'ignored files'],
    [ahead, 'unpushed commits'],
  ];
  return signs.filter(([found]) => found).map(([, what]) => what);
}

export const tar = new Tool(['tar'], { TAR_OPTIONS: undefined });

export function exportWith(extract: Extract): Client['export'] {
  return (host, dir, file, version) =>
    withScratch(async (scratch) => {
      const files = path.join(scratch, 'files');
      await extract(host, dir, files, version);
      await tar.text(
        host,
        files,
        ['--create', '--gzip', '--null', `--file=${path.resolve(file)}`, '--files-from=-'],
        {
          input: listDirectory(files).join('\0'),
        },
      );
    });
}

/** git writes every patch, so that those of all clients join into one, with binary files, links and modes. */
export function diffWith(extract: Extract, status: Client['status']): Client['diff'] {
  return async (host, dir, prefix) => {
    const names = (await status(host, dir)).changes.flatMap(({ code, path: name }) =>
      code === '?' ? [] : [name],
    );
    if (names.length === 0) return Buffer.of();
    return withScratch(async (scratch) => {
      const [base, gitDir] = [path.join(scratch, 'base'), path.join(scratch, 'git')];
      await extract(host, dir, base);
      await new Git(host, scratch).run(['init', '--quiet', '--bare', gitDir]);
      writeAtomically(
        path.join(gitDir, 'info/attributes'),
        '* -text -filter -ident -working-tree-encoding\n',
      );
      const store = async (root: string): Promise<string> => {
        const git = new Git(host, path.resolve(root), gitDir);
        const files = names.filter((name) => lstat(path.join(root, name))?.isDirectory() === false);
        await git.run(['read-tree', '--empty']);
        await git.run(['update-index', '--add', '-z', '--stdin'], {
          input: files.map((name) => `${name}\0`).join(''),
        });
        return git.text(['write-tree']);
      };
      const flags = ['-p', '--binary', `--src-prefix=a/${prefix}`, `--dst-prefix=b/${prefix}`];
      return (
        await new Git(host, base, gitDir).run([
          'diff-tree',
          ...flags,
          await store(base),
          await store(dir),
        ])
      ).bytes;
    });
  };
}
