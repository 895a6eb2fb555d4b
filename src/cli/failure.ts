import { Errors, type Command } from '@oclif/core';
import { failureOrRethrow, errnoOf, TueError, TueErrors } from '../base/error.js';
import { didYouMean } from '../base/suggest.js';
import { formatError } from '../ui/errors.js';

/** oclif's message in our style: without its preamble and advice, and in lower case. */
function reworded(message: string): string {
  const missingArgument = /^Missing \d+ required args?:\n(\w+)[^]*/;
  return message
    .replace(/\s*(\nNote: |See more help with --help)[^]*/, '')
    .replace(/^The following errors? occurred:\s*/, '')
    .replace(missingArgument, (_, name: string) => `the argument ${name.toUpperCase()} is missing`)
    .replace(/^[A-Z]/, (letter) => letter.toLowerCase());
}

function unknownFlagIn(error: Errors.CLIError): string | undefined {
  const flags: unknown[] = 'flags' in error && Array.isArray(error.flags) ? error.flags : [];
  return flags.length > 0 ? String(flags[0]).split('=')[0] : undefined;
}

function flagsOf(command: typeof Command): string[] {
  const spellings: string[] = [];
  for (const [name, flag] of Object.entries({ ...command.baseFlags, ...command.flags })) {
    spellings.push(`--${name}`);
    if ('allowNo' in flag && flag.allowNo) spellings.push(`--no-${name}`);
  }
  return [...spellings, '--help'];
}

function usageError(error: Errors.CLIError, command: typeof Command): TueError {
  const seeHelp = `See 'tue ${command.id.replaceAll(':', ' ')} --help'.`;
  const flag = unknownFlagIn(error);
  if (flag === undefined) return new TueError('usage', reworded(error.message), { hint: seeHelp });
  const hint = didYouMean(flag, flagsOf(command)) ?? seeHelp;
  return new TueError('usage', `unknown flag '${flag}'`, { hint });
}

function bugReport(error: unknown): TueError {
  const message = error instanceof Error ? error.message : String(error);
  const bug = new TueError('command', `an unexpected fault in this program: ${message}`, {
    hint: 'Please report it, with what the command prints under --debug.',
  });
  if (error instanceof Error) bug.stack = error.stack;
  return bug;
}

function exitStatusOf(failures: readonly TueError[]): number {
  const codes = failures.map(({ code }) => code);
  if (codes.includes('interrupted')) return 130;
  return codes.includes('usage') ? 2 : 1;
}

/** Whatever ended a command, as failures that can be shown. */
export function failuresOf(error: unknown, command?: typeof Command): readonly TueError[] {
  if (error instanceof TueErrors) return error.errors;
  if (error instanceof TueError) return [error];
  if (error instanceof Errors.CLIError && command) return [usageError(error, command)];
  if (errnoOf(error) !== undefined) return [failureOrRethrow(error)];
  return [bugReport(error)];
}

/** Shows the failures and sets the exit status. Returns what it showed. */
export function reportFailure(failures: readonly TueError[], withStack: boolean): string {
  const text = failures.map((failure) => formatError(failure, withStack)).join('\n');
  process.stderr.write(`${text}\n`);
  process.exitCode = exitStatusOf(failures);
  return text;
}
