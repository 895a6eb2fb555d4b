import path from 'node:path';
import { lstat, writeAtomically } from '../../../host/files.js';

export interface NewFiles {
  created: string[];
  /** What was there already, and is left as it is. */
  kept: string[];
}

/** Writes each file unless something has its name, or the name that `claims` gives for it. */
export function createFiles(
  dir: string,
  files: ReadonlyMap<string, string>,
  dryRun: boolean,
  claims = (file: string): string => file,
): NewFiles {
  const result: NewFiles = { created: [], kept: [] };
  for (const [name, content] of files) {
    const file = path.join(dir, name);
    if (lstat(claims(file))) {
      result.kept.push(claims(file));
      continue;
    }
    if (!dryRun) writeAtomically(file, content);
    result.created.push(file);
  }
  return result;
}
