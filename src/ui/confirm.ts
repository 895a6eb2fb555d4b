import { createInterface } from 'node:readline';
import { isatty } from 'node:tty';
import { TueError } from '../base/error.js';

export function canAsk(): boolean {
  return isatty(0) && isatty(2);
}

/** No, unless the user types yes. Without a terminal there is no question. */
export function confirm(question: string): Promise<boolean> {
  if (!canAsk()) return Promise.resolve(false);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise<boolean>((resolve, reject) => {
    terminal.once('SIGINT', () => {
      process.stderr.write('\n');
      reject(new TueError('interrupted', 'interrupted'));
    });
    terminal.once('close', () => resolve(false));
    terminal.question(`${question} [y/N] `, (answer) => resolve(/^y(es)?$/i.test(answer.trim())));
  }).finally(() => terminal.close());
}
