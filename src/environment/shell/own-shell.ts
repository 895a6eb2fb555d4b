// The files and the command of a shell that `tue env shell` opens. `shell/open-shell.bash` starts that shell.
import { tmpdir } from 'node:os';
import path from 'node:path';
import { shellQuote } from '../../base/text.js';
import { makeDirectoryUntilExit } from '../../host/file-operations.js';
import { readText, writeAtomically } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import type { Environment } from '../environment.js';
import { fishQuote, hookText, SHELLS } from './hook-text.js';

export interface OwnShell {
  command: string[];
  /** After the shell has ended: the environment that the user has asked to switch to. */
  nextName(): string | undefined;
}

function script(name: string): string {
  return readText(packageFile('shell', name)) ?? '';
}

/** The files lie in a temporary folder, so the shell needs no bootstrap, and changes none of the user's files. */
export function prepareShell({ name, dir }: Environment): OwnShell {
  const folder = makeDirectoryUntilExit(tmpdir(), 'tue-shell-');
  const values = Object.entries({ _tue_own_name: name, _tue_own_dir: dir, _tue_own_files: folder });
  const assignments = values.map(([key, value]) => `${key}=${shellQuote(value)}\n`).join('');
  const inFish = values.map(([key, value]) => `set -g ${key} ${fishQuote(value)}\n`).join('');
  const files: [string, string][] = [
    ['bashrc', assignments + script('opened.sh') + script('opened.bash')],
    ['.zshenv', assignments + script('opened.sh') + script('opened.zsh')],
    ['start.fish', inFish + script('opened.fish')],
    ...SHELLS.map((shell): [string, string] => [`hook.${shell}`, hookText(shell)]),
  ];
  for (const [file, text] of files) writeAtomically(path.join(folder, file), text);
  return {
    command: ['/bin/bash', '--norc', packageFile('shell/open-shell.bash'), folder],
    nextName: () => readText(path.join(folder, 'next'))?.trim() || undefined,
  };
}
