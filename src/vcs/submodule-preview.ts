import path from 'node:path';
import { isFile, makeDirectory, remove } from '../host/files.js';
import { gitDirOf } from './clone-state.js';
import { Git } from './git.js';
import { parseGitmodules, type Submodule } from './gitmodules.js';
import { fetchVersion } from './remote.js';
import { bringSubmodules, submoduleUrl } from './submodules.js';
import { overNetwork } from './transport.js';

/**
 * Writes the files that a submodule will have once the clone is at `outerCommit` to a folder of our own. The clone
 * stays as it is. Returns whether that worked.
 */
export async function previewSubmodule(
  git: Git,
  outerCommit: string,
  submodule: Submodule,
  to: string,
): Promise<boolean> {
  const { host } = git;
  const { stdout } = await git.attempt(['cat-file', 'blob', `${outerCommit}:.gitmodules`]);
  const declared = parseGitmodules(stdout).find((one) => one.path === submodule.path);
  if (!declared || declared.isOptional) return false;
  const url = await submoduleUrl(git, declared);
  const present = path.join(git.dir, submodule.path);
  const borrowed = isFile(path.join(present, '.git')) ? ['--reference-if-able', gitDirOf(present)] : [];
  makeDirectory(path.dirname(to));
  // The URL is upstream's text, so git must limit its protocols as for any submodule.
  const options = { variables: { GIT_PROTOCOL_FROM_USER: '0' } };
  const cloned = await overNetwork(host, url, options, (all) => {
    remove(to);
    return new Git(host, path.dirname(to)).attempt(
      ['clone', '--quiet', '--no-checkout', ...borrowed, '--', url, to],
      all,
    );
  });
  if (cloned.status !== 0) return false;
  const inner = new Git(host, to);
  if (!(await inner.commitOf(submodule.commit))) await fetchVersion(inner, url, submodule.commit, options);
  const checkout = ['checkout', '--quiet', '--force', '--detach', submodule.commit, '--'];
  if ((await inner.attempt(checkout, { variables: { GIT_LFS_SKIP_SMUDGE: '1' } })).status !== 0) return false;
  await bringSubmodules(inner);
  return true;
}
