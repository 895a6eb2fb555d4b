import path from 'node:path';
import type { Planned } from '../../../base/planned.js';
import { lstat, writeAtomically } from '../../../host/files.js';

export interface NewFiles {
  created: string[];
  /** What was there already, and is left as it is. */
  kept: string[];
}

/** Plans each file whose place is free. `placeOf` may name a wider place, such as the file's folder. */
export function planFiles(
  dir: string,
  files: ReadonlyMap<string, string>,
  placeOf = (file: string): string => file,
): Planned<NewFiles> {
  const contents = new Map<string, string>();
  const kept: string[] = [];
  for (const [name, content] of files) {
    const file = path.join(dir, name);
    if (lstat(placeOf(file))) kept.push(placeOf(file));
    else contents.set(file, content);
  }
  return {
    outcome: { created: [...contents.keys()], kept },
    apply() {
      for (const [file, content] of contents) writeAtomically(file, content);
    },
  };
}
