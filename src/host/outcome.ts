import { TueError } from '../base/error.js';
import { lines } from '../base/text.js';

/** How a program ended, and what it wrote. */
export interface Outcome {
  /** The exit status, or 128 when a signal ended the program. */
  status: number;
  /** The standard output, not decoded. */
  bytes: Buffer;
  stdout: string;
  stderr: string;
  /** Whether the program's connection was given up. `stderr` then says so. */
  stalled?: boolean;
}

const MOST_WORDS_SHOWN = 8;

/** The end of a program's output, for an error message. */
export function lastWords({ stdout, stderr }: Outcome, mostLines = 12): string {
  const output = stderr.trim() ? stderr : stdout;
  return lines(output).slice(-mostLines).join('\n');
}

export function failureOf(command: readonly string[], outcome: Outcome): TueError {
  const shown = command.slice(0, MOST_WORDS_SHOWN);
  if (command.length > MOST_WORDS_SHOWN) shown.push('...');
  return new TueError('command', `'${shown.join(' ')}' failed with status ${outcome.status}`, {
    output: lastWords(outcome),
  });
}
