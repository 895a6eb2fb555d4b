import path from 'node:path';
import { failureOrRethrow } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import { maskSecrets } from '../../../base/secrets.js';
import { decodeText } from '../../../base/text.js';
import { listDirectory } from '../../../host/files.js';
import { problemWith, readPublished } from './published-file.js';

/** The best first. */
const NAMES = ['readme.md', 'readme.markdown', 'readme.rst', 'readme.txt', 'readme'];

export interface Readme {
  /** Its path in the repository. */
  file: string;
  text: string;
}

/** A badge is two URLs with no space between them. Masked as one, it would lose its brackets. */
function masked(text: string): string {
  return text
    .split(/(\)?\]\()/)
    .map(maskSecrets)
    .join('');
}

/** The README of a folder in the repository at `top`, or why it cannot be shown. */
export function readmeIn(dir: string, top: string): { readme?: Readme; problems: string[] } {
  let name: string | undefined;
  try {
    const present = listDirectory(dir);
    [name] = NAMES.flatMap((wanted) => present.filter((one) => one.toLowerCase() === wanted));
    if (name === undefined) return { problems: [] };
    const file = path.join(dir, name);
    const bytes = readPublished(file, top, LIMITS.readmeBytes);
    const readme = bytes && { file: path.relative(top, file), text: masked(decodeText(bytes)) };
    return { readme, problems: [] };
  } catch (error) {
    return { problems: [problemWith(name ?? 'README', failureOrRethrow(error))] };
  }
}
