import { TueError } from '../base/error.js';
import { checkSyntax, cleanScript } from '../host/bash.js';
import { canPrompt, type Host } from '../host/process.js';
import { readBytes, writeAtomically } from '../host/files.js';
import type { Environment } from './environment.js';

export interface Setting {
  name: string;
  value: string;
}

function shorthands(): Map<string, Setting> {
  const words = new Map<string, Setting>();
  const addSwitch = (name: string, on: string, off: string): void => {
    words.set(on, { name, value: 'true' });
    words.set(off, { name, value: 'false' });
  };
  for (const forge of ['git', 'github', 'gitlab']) {
    addSwitch(`TUE_ENV_${forge.toUpperCase()}_USE_SSH`, `${forge}-use-ssh`, `${forge}-use-https`);
  }
  for (const kind of ['test', 'doc']) {
    const word = `install-${kind}-depend`;
    addSwitch(`TUE_ENV_INSTALL_${kind.toUpperCase()}_DEPEND`, word, `not-${word}`);
  }
  addSwitch('TUE_ENV_SPARSE_CHECKOUT', 'set-sparse-checkout', 'unset-sparse-checkout');
  return words;
}

/** Words that stand for a setting and its value. */
export const SHORTHANDS: ReadonlyMap<string, Setting> = shorthands();

/** One shell word, on one line, with nothing in it that runs. */
const PLAIN_VALUE = String.raw`(?:[^\s"'\\;&|<>()\x60]|\\.|'[^'\n]*'|"(?:[^"\\\n]|\\.)*")*`;

/** `$NAME`, `${NAME}` and a leading `~` keep their meaning. All else is text, so a value never runs a command. */
export function quoteValue(value: string): string {
  if (/^[\w@%+=:,./-]+$/.test(value)) return value;
  const escaped = value
    .replace(/(?<=^|:)~(?=[/:]|$)/g, '${HOME}')
    .replace(/["\\`]|\$(?![A-Za-z_]|\{[A-Za-z_]\w*\})/g, '\\$&');
  return `"${escaped}"`;
}

export function settingLine(name: string, value: string): string {
  if (!/^[A-Za-z_]\w*$/.test(name)) {
    throw new TueError('environment', `${JSON.stringify(name)} cannot be the name of a setting`, {
      hint: 'Use letters, digits and underscores.',
    });
  }
  if (/[\n\r]/.test(value)) {
    throw new TueError('environment', `the value of ${name} holds a line break`);
  }
  return `export ${name}=${quoteValue(value)}`;
}

function editorOf(host: Host): string | undefined {
  const chosen = host.variables.VISUAL || host.variables.EDITOR;
  if (chosen) return chosen;
  if (!canPrompt()) return undefined;
  return ['editor', 'nano', 'vi'].find((program) => host.which(program));
}

/** A shell runs the editor, because `$EDITOR` may hold arguments. git does the same. */
export async function editSettings(
  { userSetupFile: file }: Environment,
  host: Host,
): Promise<void> {
  const editor = editorOf(host);
  if (!editor) {
    throw new TueError('environment', 'there is no editor to open the settings in', {
      hint: `Set EDITOR, or edit ${file} yourself.`,
    });
  }
  await host.run(['sh', '-c', `${editor} "$1"`, 'sh', file], { terminal: 'all' });
  await checkSyntax(host, cleanScript(readBytes(file) ?? Buffer.of()), file, 'environment');
}

/** Replaces the last plain `export NAME=`. If later bash changes the variable again, appends the line. */
function withLine(text: string, name: string, line: string): string {
  const plainExport = String.raw`^export[ \t]+${name}=${PLAIN_VALUE}(?=[ \t]*$|[ \t]+#)`;
  const anyChange = String.raw`^[^#\n]*\b(${name}\+?=|unset\b.*\b${name}\b)`;
  const last = [...text.matchAll(new RegExp(plainExport, 'gm'))].at(-1);
  if (last) {
    const rest = text.slice(last.index + last[0].length);
    const isOverridden = new RegExp(anyChange, 'm').test(rest);
    if (!isOverridden) return text.slice(0, last.index) + line + rest;
  }
  const lineBreak = text === '' || text.endsWith('\n') ? '' : '\n';
  return `${text}${lineBreak}${line}\n`;
}

/** The file is handled as Latin-1, which keeps every other byte as it is. */
export function setExport({ userSetupFile }: Environment, name: string, exportLine: string): void {
  const line = Buffer.from(exportLine).toString('latin1');
  const bytes = readBytes(userSetupFile) ?? Buffer.from('#! /usr/bin/env bash\n');
  const text = cleanScript(bytes).toString('latin1');
  writeAtomically(userSetupFile, Buffer.from(withLine(text, name, line), 'latin1'));
}

export function setSetting(environment: Environment, name: string, value: string): void {
  setExport(environment, name, settingLine(name, value));
}
