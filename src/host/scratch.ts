import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { makeDirectory, remove } from './files.js';

/** A private folder for the length of a piece of work. */
export async function withScratch<Result>(
  work: (dir: string) => Promise<Result>,
  parent: string = tmpdir(),
): Promise<Result> {
  makeDirectory(parent);
  const dir = fs.mkdtempSync(path.join(parent, 'tue-'));
  try {
    return await work(dir);
  } finally {
    remove(dir);
  }
}
