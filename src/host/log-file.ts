import fs from 'node:fs';
import path from 'node:path';
import { errnoOf } from '../base/error.js';
import { timestamp } from '../base/text.js';
import { listDirectory, remove } from './files.js';
import { cacheDir } from './paths.js';
import { userFolderUnderSudo } from './user.js';

const LOGS_KEPT = 50;

/** The log of one run. A log that cannot be written never stops the work. */
export class LogFile {
  private constructor(
    readonly file: string,
    private readonly handle: number,
  ) {}

  static open(): LogFile | undefined {
    const dir = path.join(cacheDir(), 'logs');
    const file = path.join(dir, `${timestamp()}-${process.pid}.log`);
    return unlessRefused(() => {
      if (userFolderUnderSudo([dir]) !== undefined) return undefined;
      fs.mkdirSync(dir, { recursive: true });
      for (const old of listDirectory(dir).slice(0, 1 - LOGS_KEPT)) remove(path.join(dir, old));
      return new LogFile(file, fs.openSync(file, 'a', 0o600));
    });
  }

  write(text: string): void {
    unlessRefused(() => fs.writeSync(this.handle, `${text}\n`));
  }
}

function unlessRefused<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    return undefined;
  }
}
