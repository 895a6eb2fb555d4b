import path from 'node:path';
import { isDirectory, listDirectory, makeDirectory, remove } from '../../host/files.js';
import { makeDirectoryUntilExit } from '../../host/file-operations.js';
import { unlessFailing } from '../../host/memo.js';

const NAME = /^\.tue-pack-(\d+)-\w{6}$/;

/** As `withScratch`. The folder may be very large, so those of killed runs are deleted too. */
export async function withLargeScratch<Result>(
  parent: string,
  work: (dir: string) => Promise<Result>,
): Promise<Result> {
  makeDirectory(parent);
  for (const name of listDirectory(parent)) {
    const pid = NAME.exec(name)?.[1];
    const isAbandoned = pid !== undefined && !isDirectory(`/proc/${pid}`);
    // The folder may be another user's.
    if (isAbandoned) unlessFailing(() => remove(path.join(parent, name)));
  }
  const dir = makeDirectoryUntilExit(parent, `.tue-pack-${process.pid}-`);
  try {
    return await work(dir);
  } finally {
    remove(dir);
  }
}
