import path from 'node:path';
import {
  lastWords,
  PLAIN_LOCALE,
  type Host,
  type Outcome,
  type RunOptions,
  type Variables,
} from '../../host/process.js';
import { TueError } from '../../base/error.js';
import { shellQuote } from '../../base/text.js';
import { withHttpStall, withHttpTimeout } from './http-timeout.js';

/** A git hook sets these variables, which would point every command at the hook's repository. */
const NO_OUTER_REPOSITORY: Variables = Object.fromEntries(
  ['DIR', 'WORK_TREE', 'INDEX_FILE', 'OBJECT_DIRECTORY', 'COMMON_DIR', 'PREFIX', 'NAMESPACE'].map(
    (name) => [`GIT_${name}`, undefined],
  ),
);

/** Overrides settings of the user's that would delete tags, stash edits or enter submodules. */
const FIXED_SETTINGS = [
  'fetch.pruneTags=false',
  'remote.origin.pruneTags=false',
  'merge.autoStash=false',
  'submodule.recurse=false',
  'protocol.ext.allow=never',
].flatMap((setting) => ['-c', setting]);

/** Allows no transport, not even for submodules or for the objects that a partial clone lacks. */
const OFFLINE: Variables = { GIT_ALLOW_PROTOCOL: 'none', GIT_LFS_SKIP_SMUDGE: '1' };

/** The start of every fetch. It leaves no maintenance running in the background. */
export const FETCH = [
  '-c',
  'gc.auto=0',
  '-c',
  'maintenance.auto=false',
  'fetch',
  '--quiet',
  '--no-recurse-submodules',
];

export function variablesFor(host: Host, { terminal }: RunOptions = {}): Variables {
  return {
    ...PLAIN_LOCALE,
    ...NO_OUTER_REPOSITORY,
    GIT_OPTIONAL_LOCKS: '0',
    GIT_LITERAL_PATHSPECS: '1',
    ...(terminal ? {} : { GIT_TERMINAL_PROMPT: '0', SSH_ASKPASS_REQUIRE: 'never' }),
    ...(host.offline ? OFFLINE : {}),
  };
}

/** A git command for a shell script. `dir` is shell code that gives the folder. */
export function gitInShell(dir: string, args: readonly string[]): string {
  return `git -C ${dir} ${[...FIXED_SETTINGS, ...args].map(shellQuote).join(' ')}`;
}

/**
 * What `Git.list` gives in each folder, or undefined where git fails.
 * One shell runs all the commands, because starting a program from Node costs as much as a quick
 * git command does.
 */
export async function listInEach(
  host: Host,
  dirs: readonly string[],
  args: readonly string[],
  variables: Variables = {},
): Promise<(string[] | undefined)[]> {
  // No item is empty, so two NULs end a folder's output.
  const script = `for dir do ${gitInShell('"$dir"', args)}; printf '\\0\\0%s\\0' $?; done`;
  const { stdout } = await host.attempt(['sh', '-c', script, 'sh', ...dirs], {
    variables: { ...variablesFor(host), ...variables },
  });
  const parts = stdout.split(/\0\0(\d+)\0/);
  return dirs.map((_, index) => {
    const [output = '', status] = parts.slice(index * 2, index * 2 + 2);
    return status === '0' ? output.split('\0').filter(Boolean) : undefined;
  });
}

/** The git program, in one folder. */
export class Git {
  constructor(
    readonly host: Host,
    readonly dir: string,
    /** A stand-in for the folder's `.git`, where the real one must stay as it is. */
    readonly gitDir?: string,
  ) {}

  /** git in a folder of this work tree, such as a submodule. */
  inside(folder: string): Git {
    return new Git(this.host, path.join(this.dir, folder));
  }

  /** Leaves it to the caller to judge the exit status. */
  async attempt(args: readonly string[], given: RunOptions = {}): Promise<Outcome> {
    const options = withHttpTimeout(given, this.host.variables);
    const outcome = await this.host.attempt(['git', '-C', this.dir, ...FIXED_SETTINGS, ...args], {
      ...options,
      variables: {
        ...variablesFor(this.host, options),
        ...(this.gitDir ? { GIT_DIR: this.gitDir, GIT_WORK_TREE: this.dir } : {}),
        ...options.variables,
      },
    });
    return options.connection ? withHttpStall(outcome, this.host.variables) : outcome;
  }

  async run(args: readonly string[], options?: RunOptions): Promise<Outcome> {
    const outcome = await this.attempt(args, options);
    if (outcome.status === 0) return outcome;
    throw new TueError('source', `git ${args[0]} failed in ${this.dir}`, {
      output: lastWords(outcome),
    });
  }

  async text(args: readonly string[]): Promise<string> {
    return (await this.run(args)).stdout.trimEnd();
  }

  /** The output of a command that separates its items with NUL. */
  async list(args: readonly string[]): Promise<string[]> {
    return (await this.run(args)).stdout.split('\0').filter(Boolean);
  }

  async commitOf(revision: string): Promise<string | undefined> {
    const args = ['rev-parse', '--quiet', '--verify', `${revision}^{commit}`];
    const { status, stdout } = await this.attempt(args);
    return status === 0 ? stdout.trim() : undefined;
  }

  async isAncestor(older: string, newer: string): Promise<boolean> {
    const { status } = await this.attempt(['merge-base', '--is-ancestor', older, newer]);
    return status === 0;
  }
}
