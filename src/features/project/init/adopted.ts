// What the parts of `tue init` share.
import path from 'node:path';
import { withoutSecrets } from '../../../base/secrets.js';
import { isInside } from '../../../host/paths.js';
import type { Reporter } from '../../../host/reporter.js';
import type { Written } from '../../../ros/recipes.js';

/** Items of `install` that have one origin. */
export interface Group {
  comment: string;
  items: (string | Written)[];
}

export interface Ros {
  distro: string;
  version: string;
}

/** A folder as `tue.yaml` has it: relative if it lies in the project. */
export function portableFolder(folder: string, projectDir: string, reporter: Reporter): string {
  if (isInside(folder, projectDir)) return `./${path.relative(projectDir, folder)}`;
  reporter.warn(`tue.yaml names ${folder}, which other machines may lack`);
  return folder;
}

export function shareableUrl(url: string, reporter: Reporter): string {
  const clean = withoutSecrets(url);
  if (clean !== url) reporter.warn(`tue.yaml has ${clean} without its credentials`);
  return clean;
}
