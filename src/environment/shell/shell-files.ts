import path from 'node:path';
import { errnoOf, failureOrRethrow } from '../../base/error.js';
import {
  exists,
  isFile,
  lstat,
  readText,
  remove,
  removeEmptyUpTo,
  setMode,
  stat,
  writeAtomically,
} from '../../host/files.js';
import type { Reporter } from '../../host/reporter.js';
import { isInAnyRoot } from '../../host/root/place.js';
import { tueDir } from '../environment.js';
import {
  hookText,
  launcherText,
  mainScript,
  SETUP_MARK,
  setupText,
  SHELLS,
  type Shell,
} from './hook-text.js';
import { PROGRAMS } from './programs.js';

/** One change to the files in `TUE_DIR` that a shell loads. */
export interface FileAction {
  what: string;
  run(): void;
}

/** The shells whose hooks `setup.bash` loads. */
const SETUP_SHELLS: readonly Shell[] = ['bash', 'zsh'];

export function hookFileOf(shell: Shell): string {
  return path.join(tueDir(), `user/shell/hook.${shell}`);
}

/** What services and desktop entries source. */
export function setupFile(): string {
  return path.join(tueDir(), 'setup.bash');
}

function launchersDir(): string {
  return path.join(tueDir(), 'user/launchers');
}

function launcherFiles(): string[] {
  return [...PROGRAMS.keys()].map((name) => path.join(launchersDir(), name));
}

/** Whether `setup.bash` is the original's, or one that the user has written. */
export function isSetupFileForeign(): boolean {
  const file = setupFile();
  if (!lstat(file)) return false;
  return !isFile(file) || !readText(file)?.includes(SETUP_MARK);
}

function hookActions(shells: readonly Shell[]): FileAction[] {
  return shells
    .map((shell) => ({ file: hookFileOf(shell), text: hookText(shell) }))
    .filter(({ file, text }) => readText(file) !== text)
    .map(({ file, text }) => ({
      what: `save the hook as ${file}`,
      run: () => void writeAtomically(file, text),
    }));
}

function launcherActions(): FileAction[] {
  const text = launcherText();
  const isExecutable = (file: string): boolean => ((stat(file)?.mode ?? 0) & 0o100) !== 0;
  const outdated = launcherFiles().filter((file) => readText(file) !== text || !isExecutable(file));
  if (outdated.length === 0) return [];
  const run = (): void => {
    for (const file of outdated) {
      writeAtomically(file, text);
      setMode(file, 0o755);
    }
  };
  return [{ what: `save launchers of the programs in ${launchersDir()}`, run }];
}

/** A `setup.bash` is written again only if an earlier release wrote it, and nobody has edited it. */
function setupActions(): FileAction[] {
  const file = setupFile();
  const isOutdated = isSetupFileAsWritten() && !readText(file)?.includes('TUE_ENV_LOADED');
  if (lstat(file) && !isOutdated) return [];
  const run = (): void => void writeAtomically(file, setupText());
  return [{ what: `write ${file}, for services and scripts`, run }];
}

/** Saves the hooks of these shells. Unless `setup.bash` is foreign, also saves that file and all that it needs. */
export function planShellFiles(shells: readonly Shell[]): FileAction[] {
  if (isSetupFileForeign()) return hookActions(shells);
  const inUse = SHELLS.filter(
    (shell) => shells.includes(shell) || SETUP_SHELLS.includes(shell) || exists(hookFileOf(shell)),
  );
  return [...hookActions(inUse), ...launcherActions(), ...setupActions()];
}

/** Whether the launchers start another installation that is still there. */
function servesAnotherInstallation(): boolean {
  const text = readText(path.join(launchersDir(), 'tue')) ?? '';
  const [, ...quoted] = /^_tue_node=(.*) _tue_main=(.*)$/m.exec(text) ?? [];
  const [node, main] = quoted.map((word) => word.replace(/^'|'$/g, '').replaceAll(`'\\''`, "'"));
  if (node === undefined || main === undefined) return false;
  return main !== mainScript() && exists(node) && exists(main);
}

/**
 * Writes `setup.bash` where it is missing, and follows an upgrade or a move of this installation.
 * Only `tue bootstrap` takes the files over from another installation. A failure does not stop the command.
 */
export function keepShellFiles(reporter: Reporter): void {
  try {
    // Inside a root, Node has a path that the machine lacks.
    if (isSetupFileForeign() || isInAnyRoot()) return;
    const isWhole = [setupFile(), ...SETUP_SHELLS.map(hookFileOf)].every(exists);
    if (isWhole && servesAnotherInstallation()) return;
    for (const action of planShellFiles(SETUP_SHELLS)) action.run();
  } catch (error) {
    // Another run has just put the same file in place.
    if (errnoOf(error) === 'ENOENT') return;
    reporter.warn(`${setupFile()} is not up to date: ${failureOrRethrow(error).message}`);
  }
}

function deletionOf(file: string): FileAction {
  return { what: `delete ${file}`, run: () => remove(file) };
}

function launcherDeletions(): FileAction[] {
  const launchers = launcherFiles().filter((file) => lstat(file));
  if (launchers.length === 0) return [];
  const run = (): void => {
    for (const file of launchers) remove(file);
    removeEmptyUpTo(launchersDir(), path.dirname(launchersDir()));
  };
  return [{ what: `delete the launchers in ${launchersDir()}`, run }];
}

/** Whether `setup.bash` is ours, and nobody has edited it. */
export function isSetupFileAsWritten(): boolean {
  // Earlier releases wrote no line about TUE_ENV_LOADED.
  const comparable = (text = ''): string =>
    text.replace(/^_tue_dir=.*/m, '').replace(/^\[ "\$\{TUE_ENV_LOADED:-\}" != false .*\n/m, '');
  if (!lstat(setupFile())?.isFile()) return false;
  return comparable(readText(setupFile())) === comparable(setupText());
}

/** Deletes the hooks of these shells, the launchers, and a `setup.bash` that is as we wrote it. */
export function planShellFilesRemoval(shells: readonly Shell[]): FileAction[] {
  const hookFiles = shells.map(hookFileOf).filter((file) => lstat(file));
  const files = isSetupFileAsWritten() ? [setupFile(), ...hookFiles] : hookFiles;
  return [...files.map(deletionOf), ...launcherDeletions()];
}
