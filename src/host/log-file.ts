import fs from 'node:fs';
import path from 'node:path';
import { failureOrRethrow, naming, type TueError } from '../base/error.js';
import { timestamp } from '../base/text.js';
import { listDirectory, makeDirectory, remove } from './files.js';
import { cacheDir } from './paths.js';

const LOGS_KEPT = 50;

/** The log of one run. A log that cannot be written never stops the work. */
export class LogFile {
  readonly file = path.join(cacheDir(), 'logs', `${timestamp()}-${process.pid}.log`);
  /** Why the log is missing, or ends early. */
  failure?: TueError;
  private handle?: number;

  constructor() {
    const dir = path.dirname(this.file);
    this.attempt(() => {
      makeDirectory(dir);
      const oldest = listDirectory(dir).slice(0, -(LOGS_KEPT - 1));
      for (const name of oldest) remove(path.join(dir, name));
      this.handle = fs.openSync(this.file, 'a', 0o600);
    });
  }

  write(text: string): void {
    const { handle } = this;
    if (handle === undefined || this.failure) return;
    this.attempt(() => fs.writeFileSync(handle, `${text}\n`));
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.failure = failureOrRethrow(naming(error, this.file));
    }
  }
}
