import fs from 'node:fs';
import path from 'node:path';
import { failureOrRethrow, naming, type TueError } from '../base/error.js';
import { timestamp } from '../base/text.js';
import { listDirectory, makeDirectory, remove } from './files.js';
import { cacheDir } from './paths.js';

const LOGS_KEPT = 50;

/** The log of one run. A log that cannot be written never stops the work. */
export class LogFile {
  /** The log of the command that has started this one again, inside a root. */
  private readonly inherited = process.env._TUE_LOG;
  readonly file =
    this.inherited ?? path.join(cacheDir(), 'logs', `${timestamp()}-${process.pid}.log`);
  /** Why the log is missing, or ends early. */
  failure?: TueError;
  private handle?: number;

  constructor(heading: string) {
    delete process.env._TUE_LOG;
    const dir = path.dirname(this.file);
    this.attempt(() => {
      makeDirectory(dir);
      const oldest = listDirectory(dir).slice(0, -(LOGS_KEPT - 1));
      for (const name of oldest) remove(path.join(dir, name));
      this.handle = fs.openSync(this.file, 'a', 0o600);
    });
    if (this.inherited === undefined) this.write(heading);
  }

  /** Lets the next start of this tool write on in this log. */
  passOn(): void {
    if (!this.failure) process.env._TUE_LOG = this.file;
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
