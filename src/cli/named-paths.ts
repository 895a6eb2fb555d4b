// Finds the files and folders that a command line names, so that an isolated environment can share them.
import path from 'node:path';
import type { Command, Interfaces } from '@oclif/core';
import { localPathIn, requireSharable } from '../environment/isolation/folders.js';
import { resolveUserPath } from '../host/paths.js';
import { isLocalPath } from '../vcs/url.js';

/** What oclif has read from a command line. */
export interface Parsed {
  flags: Record<string, unknown>;
  args: Record<string, unknown>;
}

/** A flag names a path if its help says so, and an argument if it has one of these names. */
const PATH_HELP = ['FILE', 'DIR', 'URL'];
const PATH_ARGUMENTS = ['file', 'dir', 'location', 'url', 'source'];
/** These values are words, although a path may stand in their place. */
const WORDS = ['', '-', 'builtin'];

function takesPath(flag: Interfaces.FlagInput[string] | undefined): boolean {
  return flag?.type === 'option' && PATH_HELP.includes(String(flag.helpValue));
}

export function namedPaths(command: typeof Command, { flags, args }: Parsed): string[] {
  const ofFlags = Object.keys(flags).filter((name) => takesPath(command.flags[name]));
  const values = [
    ...ofFlags.map((name) => flags[name]),
    ...PATH_ARGUMENTS.map((name) => args[name]),
  ];
  // `tue-env init-targets URL` has its URL in the place of the environment.
  if (String(args.env).includes('/')) values.push(args.env);
  if ('worksInFolder' in command && command.worksInFolder) values.push('.');
  return values.flat().filter((value) => typeof value === 'string');
}

/** From a folder that cannot be shared, the command would start in the home folder. */
function foldersFor(location: string): string[] {
  const isRelative =
    isLocalPath(location) && !path.isAbsolute(location) && !location.startsWith('~');
  const files = isLocalPath(location) ? [resolveUserPath(location)] : localPathIn(location);
  return [...files, ...(isRelative ? [resolveUserPath('.')] : [])].map(requireSharable);
}

/** Throws for a path that the root cannot share: the command would use the root's own file instead. */
export function foldersToShare(locations: readonly string[]): string[] {
  return locations.filter((location) => !WORDS.includes(location)).flatMap(foldersFor);
}
