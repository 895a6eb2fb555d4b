import path from 'node:path';
import { TueError } from '../../../base/error.js';
import { isDirectory, lstat, makeDirectory, readText } from '../../../host/files.js';
import { packageFile } from '../../../host/paths.js';
import type { Host } from '../../../host/process.js';
import { ownVersion } from '../../../resolver/required-release.js';
import { REPOSITORY_FILE } from '../../../schema/repository.js';
import { Git } from '../../../vcs/git/git.js';
import { createFiles, type NewFiles } from './new-files.js';

/** Makes a targets repository, or gives a folder the parts of one that it lacks. Nothing is committed. */
export async function newRepository(dir: string, host: Host, dryRun: boolean): Promise<NewFiles> {
  if (lstat(dir) && !isDirectory(dir))
    throw new TueError('file', `${dir} exists, and is not a folder`);
  const gitDir = path.join(dir, '.git');
  const needsGit = !lstat(gitDir);
  if (needsGit && !dryRun) {
    makeDirectory(dir);
    await new Git(host, dir).run(['init', '--quiet']);
  }
  const template = (name: string): string => readText(packageFile('assets/repository', name)) ?? '';
  const files = new Map([
    [
      REPOSITORY_FILE,
      `# The oldest release of tue-env-ts that these targets work with.\nrequires: ${ownVersion()}\n`,
    ],
    ['README.md', template('README.md')],
    ['.github/workflows/targets.yml', template('targets.yml')],
  ]);
  const result = createFiles(dir, files, dryRun);
  result[needsGit ? 'created' : 'kept'].unshift(gitDir);
  return result;
}
