import path from 'node:path';
import { TueError } from '../../../base/error.js';
import { readBytes, realPath } from '../../../host/files.js';
import { isInside } from '../../../host/paths.js';

/**
 * Reads a file that a repository offers for the site. `top` is the repository's real path.
 * A link could lead to any file of this machine, or to the credentials in `.git`, so both are refused.
 */
export function readPublished(file: string, top: string, limit: number): Buffer | undefined {
  const real = realPath(file);
  if (real === undefined) return undefined;
  if (!isInside(real, top)) throw new TueError('file', 'it leads out of the repository');
  const below = path.relative(top, real).split('/');
  if (below.some((part) => part.startsWith('.') && part !== '.github')) {
    throw new TueError('file', 'it leads to a hidden file');
  }
  return readBytes(real, limit);
}

/** Why a file is not shown, without the folders of this machine. */
export function problemWith(name: string, { message, context }: TueError): string {
  const line = context.origin?.line ? `, line ${context.origin.line}` : '';
  return `${name}${line}: ${message.replace(/, \w+ '\/.*/s, '')}`;
}
