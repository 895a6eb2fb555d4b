// What `tue ws` asks of a clone besides its status.
import path from 'node:path';
import { failureOrRethrow, type TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import type { Branches } from '../source.js';
import { readClone } from './clone-state.js';
import { fetchRemote } from './fetch.js';
import type { Git } from './git.js';
import { remotesOf } from './remotes.js';

/** A remote that fails does not keep the others from being fetched. */
export async function fetchAllRemotes(git: Git): Promise<undefined> {
  let failure: TueError | undefined;
  for (const { name } of remotesOf(await readClone(git))) {
    try {
      await fetchRemote(git, name);
    } catch (error) {
      const own = failureOrRethrow(error);
      failure ??= own;
    }
  }
  if (failure) throw failure;
}

export async function branchesOf(git: Git): Promise<Branches> {
  const { refs } = await readClone(git);
  const under = (prefix: string): string[] =>
    [...refs]
      .filter(([ref, id]) => ref.startsWith(prefix) && !id.startsWith('ref: '))
      .map(([ref]) => ref.slice(prefix.length))
      .sort();
  return { local: under('refs/heads/'), remote: under('refs/remotes/') };
}

/** Describes the parts of the current commit that `git archive` does not write. */
export async function notArchived(git: Git): Promise<string[]> {
  // Each item is `MODE TYPE ID`, a tab, and the path.
  const items = await git.list(['ls-tree', '-r', '-z', 'HEAD']);
  const pathOf = (item: string): string => item.slice(item.indexOf('\t') + 1);
  const submodules = items.filter((item) => item.startsWith('160000 ')).map(pathOf);
  const attributeFiles = items
    .map(pathOf)
    .filter((file) => path.basename(file) === '.gitattributes');
  let attributes = '';
  for (const file of attributeFiles) {
    attributes += `${await git.text(['cat-file', 'blob', `HEAD:${file}`])}\n`;
  }
  const parts = submodules.length > 0 ? [`submodules (${someOf(submodules)})`] : [];
  if (/^[^#\n]*\sfilter=lfs\b/m.test(attributes)) parts.push('the content of Git LFS files');
  if (/^[^#\n]*\sexport-ignore\b/m.test(attributes)) parts.push('files marked export-ignore');
  return parts;
}
