import path from 'node:path';
import { TueError } from '../../../base/error.js';
import type { Planned } from '../../../base/planned.js';
import { isDirectory, lstat, makeDirectory, readText } from '../../../host/files.js';
import { packageFile } from '../../../host/paths.js';
import type { Host } from '../../../host/process.js';
import { ownVersion } from '../../../resolver/required-release.js';
import { REPOSITORY_FILE } from '../../../schema/repository.js';
import { Git } from '../../../vcs/git/git.js';
import { planFiles, type NewFiles } from './new-files.js';

function starterFiles(): Map<string, string> {
  const template = (name: string): string => readText(packageFile('assets/repository', name)) ?? '';
  const settings = `# The oldest release of tue-env-ts that these targets work with.\nrequires: ${ownVersion()}\n`;
  return new Map([
    [REPOSITORY_FILE, settings],
    ['README.md', template('README.md')],
    ['.github/workflows/targets.yml', template('targets.yml')],
  ]);
}

/** Plans a targets repository, or the parts of a repository that a folder lacks. Nothing is committed. */
export function planRepository(dir: string, host: Host): Planned<NewFiles, Promise<void>> {
  if (lstat(dir) && !isDirectory(dir)) {
    throw new TueError('file', `${dir} exists, and is not a folder`);
  }
  const gitDir = path.join(dir, '.git');
  const needsGit = !lstat(gitDir);
  const files = planFiles(dir, starterFiles());
  const { created, kept } = files.outcome;
  return {
    outcome: needsGit
      ? { created: [gitDir, ...created], kept }
      : { created, kept: [gitDir, ...kept] },
    async apply() {
      if (needsGit) {
        makeDirectory(dir);
        await new Git(host, dir).run(['init', '--quiet']);
      }
      files.apply();
    },
  };
}
