// Builds and tests write into source folders, so they get a copy of the checkout.
import path from 'node:path';
import { failureOrRethrow } from '../../base/error.js';
import { copy, isFile, makeDirectory, writeAtomically } from '../../host/files.js';
import { Git } from '../../vcs/git/git.js';
import type { Checkout } from './checkout.js';

/** Many builds call `git describe`. The copy borrows the checkout's objects, and only reads them. */
async function borrowHistory(original: Git, dir: string): Promise<void> {
  const git = new Git(original.host, dir);
  await git.run(['init', '--quiet', '--template=']);
  const head = await original.commitOf('HEAD');
  if (head === undefined) return;
  const gitDir = path.resolve(original.dir, await original.text(['rev-parse', '--git-common-dir']));
  writeAtomically(path.join(dir, '.git/objects/info/alternates'), `${gitDir}/objects\n`);
  if (isFile(`${gitDir}/shallow`)) copy(`${gitDir}/shallow`, path.join(dir, '.git/shallow'));

  const format = '--format=create %(refname) %(objectname)';
  const tags = await original.run(['for-each-ref', format, 'refs/tags']);
  await git.run(['update-ref', '--stdin'], { input: tags.stdout });
  await git.run(['update-ref', '--no-deref', 'HEAD', head]);
  await git.run(['read-tree', 'HEAD']);
}

export async function copyCheckout({ root, git, files }: Checkout, dir: string): Promise<void> {
  makeDirectory(dir);
  for (const file of files) copy(path.join(root, file), path.join(dir, file));
  if (!git) return;
  try {
    await borrowHistory(git, dir);
  } catch (error) {
    const { message } = failureOrRethrow(error);
    git.host.reporter.warn(`the build will not see the checkout's git history: ${message}`);
  }
}
