import path from 'node:path';
import { TueError } from '../../base/error.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { Client, Wanted } from '../client.js';
import { isClone, readClone } from './clone-state.js';
import { gitStatus } from './status.js';
import { Git } from './git.js';
import { localWork } from './local-work.js';
import { isAt } from './move.js';
import { tellNews } from './news.js';

/** As an install does it. Reading commands never get here, and so do not load that code. */
async function bringTo(
  host: Host,
  dir: string,
  { url, version, shallow }: Wanted,
): Promise<string[]> {
  const { Source } = await import('./source.js');
  const bring = async (scratch: string): Promise<string[]> => {
    const source = new Source(host, {
      url,
      path: dir,
      staging: path.join(scratch, 'clone'),
      dryRun: false,
      sparse: false,
      shallow,
    });
    const { obstacles, ...news } = await source.checkout({ version, tryBranches: [] });
    tellNews(host.reporter, dir, news);
    return obstacles;
  };
  // Beside its place, so that a new clone gets there by a rename.
  return withScratch(bring, isClone(dir) ? undefined : path.dirname(dir));
}

export const gitClient: Client = {
  type: 'git',
  needs: { program: 'git', package: 'git' },
  detect: isClone,
  checkout: async (host, dir, wanted) => void (await bringTo(host, dir, wanted)),
  update: bringTo,

  async version(host, dir) {
    const { config, branch, head } = await readClone(new Git(host, dir));
    return { url: config.get('remote.origin.url'), branch, revision: head };
  },

  isAt: async (host, dir, version) =>
    isAt(new Git(host, dir), await readClone(new Git(host, dir)), version),

  status: async (host, dir) => gitStatus(new Git(host, dir), await readClone(new Git(host, dir))),

  async diff(host, dir, prefix) {
    const git = new Git(host, dir);
    const flags = [
      '--binary',
      '-U3',
      '--no-renames',
      '--no-color',
      '--no-ext-diff',
      '--no-textconv',
      '--submodule=diff',
      `--src-prefix=a/${prefix}`,
      `--dst-prefix=b/${prefix}`,
    ];
    // The variable overrides the flag, and also reaches the diff of a submodule.
    const variables = { GIT_DIFF_OPTS: '--unified=3' };
    return (
      await git.run(['diff', ...flags, (await readClone(git)).head ? 'HEAD' : '--cached', '--'], {
        variables,
      })
    ).bytes;
  },

  async log(host, dir, most) {
    const entries = await new Git(host, dir).list([
      'log',
      '-z',
      '--no-show-signature',
      '--ignore-missing',
      `--max-count=${most}`,
      '--format=%H%n%cI%n%an%n%s',
      'HEAD',
      '--',
    ]);
    return entries
      .map((entry) => entry.split('\n'))
      .map(([revision = '', time = '', author = '', subject = '']) => ({
        revision,
        time,
        author,
        subject,
      }));
  },

  async export(host, dir, file, version = 'HEAD') {
    const git = new Git(host, dir);
    const commit = version.startsWith('-')
      ? undefined
      : ((await git.commitOf(version)) ?? (await git.commitOf(`origin/${version}`)));
    if (commit === undefined)
      throw new TueError('source', `${dir} has no branch, tag or commit '${version}'`);
    await git.run(['archive', '--format=tar.gz', `--output=${path.resolve(file)}`, commit]);
  },

  localWork: (host, dir) => localWork(new Git(host, dir)),
};
