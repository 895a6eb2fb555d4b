import fs from 'node:fs';
import { isatty } from 'node:tty';
import { failureOrRethrow, errnoOf, naming, type TueError } from '../base/error.js';

/** A reader such as `head` has left early, which is no failure of the work. */
const READER_GONE = new Set(['EPIPE', 'ECONNRESET']);

/** Node ignores a partial write to a file, so a full disk would cut the output short unseen. */
function writeWhole(stream: NodeJS.WriteStream, descriptor: number): void {
  stream._write = (chunk: Buffer, _, done): void => {
    try {
      fs.writeFileSync(descriptor, chunk);
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
}

/** At its exit Node restores each terminal's settings, and aborts where the terminal has hung up. */
function closeDeadTerminalsAtExit(): void {
  const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
  process.on('exit', () => {
    const dead = terminals.filter((descriptor) => !isatty(descriptor));
    for (const descriptor of dead) fs.closeSync(descriptor);
  });
}

/** Lets the work go on when an output fails. `onFailure` gets the first failure, at our exit. */
export function watchOutputs(onFailure: (failure: TueError) => void): void {
  let failure: TueError | undefined;
  const outputs = [
    { stream: process.stdout, name: 'the standard output' },
    { stream: process.stderr, name: 'the standard error' },
  ];
  for (const { stream, name } of outputs) {
    if (fs.fstatSync(stream.fd).isFile()) writeWhole(stream, stream.fd);
    // oclif's own listener throws.
    stream.removeAllListeners('error');
    stream.on('error', (error) => {
      const errno = errnoOf(error);
      const hasHungUp = errno === 'EIO' && stream.isTTY;
      if (errno === undefined || hasHungUp || READER_GONE.has(errno)) return;
      failure ??= failureOrRethrow(naming(error, name));
    });
  }
  process.on('exit', () => {
    if (failure) onFailure(failure);
  });
  closeDeadTerminalsAtExit();
}
