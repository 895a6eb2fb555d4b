// A source that can write out the files of a version gets `diff` and `export` from here.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { listDirectory, lstat, writeAtomically } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { Git } from '../git/git.js';
import type { Source } from '../source.js';
import { Tool } from './tool.js';

/** Writes the files of a version to a new folder. By default: the current version, unedited. */
export type Extract = (host: Host, dir: string, to: string, version?: string) => Promise<void>;

const tar = new Tool({ name: 'tar', packages: ['tar'] }, { variables: { TAR_OPTIONS: undefined } });

/** Keeps git from converting the files that it compares. */
const NO_CONVERSIONS = '* -text -filter -ident -working-tree-encoding\n';

export function noSuchVersion(where: string, version: string): TueError {
  return new TueError('source', `${where} has no version '${version}'`);
}

export function exportWith(extract: Extract): Source['export'] {
  return (host, dir, file, version) =>
    withScratch(async (scratch) => {
      const files = path.join(scratch, 'files');
      await extract(host, dir, files, version);
      const flags = ['--gzip', '--null', `--file=${path.resolve(file)}`, '--files-from=-'];
      const input = listDirectory(files).join('\0');
      await tar.text(host, files, ['--create', ...flags], { input });
    });
}

/** Stores the named files of git's work tree, and returns the id of their tree. */
async function storeTree(git: Git, names: readonly string[]): Promise<string> {
  const files = names.filter((name) => lstat(path.join(git.dir, name))?.isDirectory() === false);
  const input = files.map((name) => `${name}\0`).join('');
  await git.run(['read-tree', '--empty']);
  await git.run(['update-index', '--add', '-z', '--stdin'], { input });
  return git.text(['write-tree']);
}

/** git writes every patch, so that those of all types join, with binary files, links and modes. */
export function diffWith(extract: Extract, status: Source['status']): Source['diff'] {
  return async (host, dir, prefix) => {
    const { changes } = await status(host, dir);
    const names = changes.filter(({ code }) => code !== '?').map((change) => change.path);
    if (names.length === 0) return Buffer.of();
    return withScratch(async (scratch) => {
      const base = path.resolve(scratch, 'base');
      const gitDir = path.join(scratch, 'git');
      await extract(host, dir, base);
      await new Git(host, scratch).run(['init', '--quiet', '--bare', gitDir]);
      writeAtomically(path.join(gitDir, 'info/attributes'), NO_CONVERSIONS);

      const inBase = new Git(host, base, gitDir);
      const before = await storeTree(inBase, names);
      const after = await storeTree(new Git(host, path.resolve(dir), gitDir), names);
      const flags = ['-p', '--binary', `--src-prefix=a/${prefix}`, `--dst-prefix=b/${prefix}`];
      const { bytes } = await inBase.run(['diff-tree', ...flags, before, after]);
      return bytes;
    });
  };
}
