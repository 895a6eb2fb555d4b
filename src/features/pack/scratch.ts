import path from 'node:path';
import { isDirectory, listDirectory, makeDirectory, remove } from '../../host/files.js';
import { makePrivateDirectory } from '../../host/file-operations.js';

const NAME = /^\.tue-pack-(\d+)$/;

/** As `withScratch`. The folder may be very large, so those of killed runs are deleted too. */
export async function withLargeScratch<Result>(
  parent: string,
  work: (dir: string) => Promise<Result>,
): Promise<Result> {
  makeDirectory(parent);
  for (const name of listDirectory(parent)) {
    const pid = NAME.exec(name)?.[1];
    const isAbandoned = pid === `${process.pid}` || (pid && !isDirectory(`/proc/${pid}`));
    if (isAbandoned) remove(path.join(parent, name));
  }
  const dir = path.join(parent, `.tue-pack-${process.pid}`);
  makePrivateDirectory(dir);
  try {
    return await work(dir);
  } finally {
    remove(dir);
  }
}
