import type { Interfaces } from '@oclif/core';
import { splitAtCommand } from './pass-through.js';

/** The words in which `--help`, `--json` and `--debug` are ours. The command is a class, or its entry in the manifest. */
export function ownWords(
  argv: readonly string[],
  command?: { flags?: object; takesCommand?: unknown },
): string[] {
  if (command?.takesCommand) return splitAtCommand(argv, command.flags as Interfaces.FlagInput).own;
  return argv.slice(0, argv.includes('--') ? argv.indexOf('--') : undefined);
}
