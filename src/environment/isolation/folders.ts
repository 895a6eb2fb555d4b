// The folders of the machine that an isolated environment needs, although its root has its own /opt, /srv and /var.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { shellQuote } from '../../base/text.js';
import { isDirectory, listDirectory, nearestExisting, readText } from '../../host/files.js';
import { realPath } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import { isOnlyInRoot } from '../../host/root/place.js';
import { canBeShared } from '../../host/root/shares.js';
import type { Environment } from '../environment.js';

/** The setting that lists more folders to share, with colons between them. */
export const SHARE_SETTING = 'TUE_ENV_SHARE';

/** The path in an absolute path or a `file:` URL. */
export function localPathIn(location: string): string[] {
  const file = location.replace(/^file:\/\//, '');
  return path.isAbsolute(file) ? [file] : [];
}

/** The folder to share so that a file is the machine's, whether or not the file exists yet. */
export function folderToShare(file: string): string {
  const existing = nearestExisting(file);
  const real = realPath(existing) ?? existing;
  return isDirectory(real) ? real : path.dirname(real);
}

/** Throws unless a root can see the machine's file. */
export function requireSharable(file: string): string {
  const folder = folderToShare(file);
  if (canBeShared(folder)) return folder;
  const message = `an isolated environment cannot reach ${file}, because it has a ${folder} of its own`;
  throw new TueError('environment', message, {
    hint: 'Use a place in your home folder, or in an existing folder such as /srv/robot.',
  });
}

/** Starting bash would slow down every entry, so only a plain value of the setting is read. */
function plainSetting({ userSetupFile }: Environment, name: string): string | undefined {
  const assignment = new RegExp(
    String.raw`^\s*(?:export\s+)?${name}=(?:"(.*?)"|'(.*?)'|(\S*))`,
    'gm',
  );
  const last = [...(readText(userSetupFile) ?? '').matchAll(assignment)].at(-1);
  return last?.slice(1).join('');
}

/** A layer is a link to a folder, or a clone whose remote may be a folder. */
function foldersOfLayer(dir: string): string[] {
  const real = realPath(dir);
  if (real === undefined || !isDirectory(real)) return [];
  const config = isDirectory(`${real}/.git`) ? (readText(`${real}/.git/config`) ?? '') : '';
  const urls = [...config.matchAll(/^\s*url = "?(.*?)"?$/gm)].map(([, url = '']) => url);
  return [real, ...urls.flatMap(localPathIn)];
}

/** The folders that the environment's layers and settings name. */
export function foldersOf(environment: Environment): string[] {
  const layersDir = path.join(environment.metaDir, 'layers');
  const added = listDirectory(layersDir).map((name) => path.join(layersDir, name));
  const layers = [environment.targetsDir, ...added].flatMap(foldersOfLayer);
  const valuesOf = (name: string): string[] =>
    [plainSetting(environment, name), process.env[name]].flatMap(
      (value) => value?.split(':') ?? [],
    );
  const clones = valuesOf('TUE_ENV_REPOS_DIR').flatMap(localPathIn).map(folderToShare);
  return [...layers, ...clones, ...valuesOf(SHARE_SETTING).flatMap(localPathIn)];
}

/** Clones in the root would be out of the user's sight, and a purge would delete them unchecked. */
export function refuseClonesInRoot({ dir, userSetupFile }: Environment, reposDir: string): void {
  if (isInside(reposDir, dir) || !isOnlyInRoot(reposDir)) return;
  const message = `TUE_ENV_REPOS_DIR is ${reposDir}, which the isolated environment does not share with the machine`;
  throw new TueError('environment', message, {
    origin: { file: userSetupFile },
    hint: `Make that folder on the machine, and run there: tue-env config set ${SHARE_SETTING} ${shellQuote(reposDir)}`,
  });
}
