import { Errors, type Command } from '@oclif/core';
import { failureOrRethrow, errnoOf, TueError, TueErrors } from '../base/error.js';
import { didYouMean } from '../base/suggest.js';
import { formatError } from '../ui/errors.js';

function usageError(error: Errors.CLIError, ctor: typeof Command): TueError {
  const help = `See 'tue ${ctor.id.replaceAll(':', ' ')} --help'.`;
  const [unknown] =
    'flags' in error && Array.isArray(error.flags)
      ? error.flags.map((flag) => String(flag).split('=')[0])
      : [];
  if (unknown === undefined) {
    const message = error.message
      .replace(/\s*(\nNote: |See more help with --help)[^]*/, '')
      .replace(/^The following errors? occurred:\s*/, '')
      .replace(
        /^Missing \d+ required args?:\n(\w+)[^]*/,
        (_, name: string) => `the argument ${name.toUpperCase()} is missing`,
      );
    return new TueError(
      'usage',
      message.replace(/^[A-Z]/, (letter) => letter.toLowerCase()),
      { hint: help },
    );
  }
  const known = Object.entries({ ...ctor.baseFlags, ...ctor.flags }).flatMap(([name, flag]) =>
    'allowNo' in flag && flag.allowNo ? [`--${name}`, `--no-${name}`] : [`--${name}`],
  );
  return new TueError('usage', `unknown flag '${unknown}'`, {
    hint: didYouMean(unknown, [...known, '--help']) ?? help,
  });
}

/** Whatever ended a command, as failures that can be shown. */
export function failuresOf(error: unknown, command?: typeof Command): readonly TueError[] {
  if (error instanceof TueErrors) return error.errors;
  if (error instanceof TueError) return [error];
  if (error instanceof Errors.CLIError && command) return [usageError(error, command)];
  if (errnoOf(error) !== undefined) return [failureOrRethrow(error)];
  const bug = new TueError(
    'command',
    `an unexpected fault in this program: ${error instanceof Error ? error.message : String(error)}`,
    {
      hint: 'Please report it, with what the command prints under --debug.',
    },
  );
  if (error instanceof Error) bug.stack = error.stack;
  return [bug];
}

/** Shows the failures and sets the exit status. Returns what it showed. */
export function reportFailure(failures: readonly TueError[], withStack: boolean): string {
  const text = failures.map((failure) => formatError(failure, withStack)).join('\n');
  process.stderr.write(`${text}\n`);
  const has = (code: TueError['code']): boolean =>
    failures.some((failure) => failure.code === code);
  process.exitCode = has('interrupted') ? 130 : has('usage') ? 2 : 1;
  return text;
}
