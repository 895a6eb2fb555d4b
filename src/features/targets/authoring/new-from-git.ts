import path from 'node:path';
import { TueError, TueErrors } from '../../../base/error.js';
import type { Planned } from '../../../base/planned.js';
import { withoutSecrets } from '../../../base/secrets.js';
import { realPath } from '../../../host/files.js';
import { resolveUserPath } from '../../../host/paths.js';
import type { Host } from '../../../host/process.js';
import { withScratch } from '../../../host/scratch.js';
import { CHECKOUTS } from '../../../schema/entries.js';
import { isLocalPath } from '../../../vcs/url.js';
import { LASTING_STORE } from '../../../vcs/git/fetch-store.js';
import { GitFetcher } from '../../../vcs/git/fetcher.js';
import type { NewFiles } from './new-files.js';
import { checkTargetsFolder, planTargets, recipeText } from './new-target.js';
import { packagesIn } from './repository-packages.js';

function findIn(
  { url, version }: ReturnType<typeof CHECKOUTS.git.parse>,
  host: Host,
): Promise<Map<string, string>> {
  return withScratch(async (scratch) => {
    const clone = path.join(realPath(scratch) ?? scratch, 'clone');
    const source = new GitFetcher(host, {
      url,
      path: clone,
      staging: `${clone}.staging`,
      store: LASTING_STORE,
    });
    await host.reporter.activity('Cloning the repository', () =>
      source.checkoutNow({ version, tryBranches: [] }),
    );
    const { folders, faults } = packagesIn(clone);
    if (faults.length > 0) throw new TueErrors(faults);
    return folders;
  });
}

/** A target `ros-NAME` for each ROS package in a git repository. Credentials in the URL stay out of the recipes. */
export async function planFromGit(
  dir: string,
  given: Pick<ReturnType<typeof CHECKOUTS.git.parse>, 'url' | 'version'>,
  host: Host,
): Promise<Planned<NewFiles>> {
  const { data, error } = CHECKOUTS.git.safeParse({ type: 'git', ...given });
  if (!data) {
    const [issue] = error.issues;
    throw new TueError('usage', `the ${issue?.path.join('.')} ${issue?.message}`);
  }
  checkTargetsFolder(dir);
  const url = isLocalPath(data.url) ? resolveUserPath(data.url) : data.url;
  const packages = await findIn({ ...data, url }, host);
  if (packages.size === 0) {
    throw new TueError('source', `${url} has no ROS package`, {
      hint: 'If they are on another branch, name it with --ref.',
    });
  }
  const recipes = [...packages].map(([name, subDir]): [string, string] => {
    const source = {
      type: 'git',
      url: withoutSecrets(url),
      version: data.version,
      'sub-dir': subDir === '.' ? undefined : subDir,
    };
    return [`ros-${name}`, recipeText([{ type: 'ros', source }])];
  });
  return planTargets(dir, new Map(recipes));
}
