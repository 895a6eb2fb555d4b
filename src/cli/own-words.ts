import type { Interfaces } from '@oclif/core';
import { splitAtCommand } from './pass-through.js';

/**
 * The words among which `--help`, `--json` and `--debug` are meant for us, not for another program.
 * `command` is a command's class, or its entry in the manifest.
 */
export function ownWords(
  argv: readonly string[],
  command?: { flags?: object; takesCommand?: unknown },
): string[] {
  if (command?.takesCommand) return splitAtCommand(argv, command.flags as Interfaces.FlagInput).own;
  const separator = argv.indexOf('--');
  return separator === -1 ? [...argv] : argv.slice(0, separator);
}
