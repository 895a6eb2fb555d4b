import { TueError } from '../base/error.js';
import { checkSyntax, cleanScript } from '../host/bash.js';
import { canPrompt, type Host } from '../host/process.js';
import { readBytes, writeAtomically } from '../host/files.js';
import type { Environment } from './environment.js';

function pair(on: string, off: string, name: string): [string, readonly [string, string]][] {
  return [
    [on, [name, 'true']],
    [off, [name, 'false']],
  ];
}

/** Words that stand for a setting and its value. */
export const SHORTHANDS: ReadonlyMap<string, readonly [name: string, value: string]> = new Map([
  ...['git', 'github', 'gitlab'].flatMap((site) =>
    pair(`${site}-use-ssh`, `${site}-use-https`, `TUE_ENV_${site.toUpperCase()}_USE_SSH`),
  ),
  ...['test', 'doc'].flatMap((kind) =>
    pair(
      `install-${kind}-depend`,
      `not-install-${kind}-depend`,
      `TUE_ENV_INSTALL_${kind.toUpperCase()}_DEPEND`,
    ),
  ),
  ...pair('set-sparse-checkout', 'unset-sparse-checkout', 'TUE_ENV_SPARSE_CHECKOUT'),
]);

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
  if (/[\n\r]/.test(value))
    throw new TueError('environment', `the value of ${name} holds a line break`);
  return `export ${name}=${quoteValue(value)}`;
}

/** Bytes pass through as Latin-1, so whatever else the file holds stays exactly as it is. */
function edit({ userSetupFile }: Environment, change: (text: string) => string): void {
  const text = cleanScript(
    readBytes(userSetupFile) ?? Buffer.from('#! /usr/bin/env bash\n'),
  ).toString('latin1');
  writeAtomically(userSetupFile, Buffer.from(change(text), 'latin1'));
}

/** The editor is a command line of the user's own, as it is for git. */
export async function editSettings(
  { userSetupFile: file }: Environment,
  host: Host,
): Promise<void> {
  const chosen = host.variables.VISUAL || host.variables.EDITOR;
  const editor =
    chosen ||
    (canPrompt() ? ['editor', 'nano', 'vi'].find((program) => host.which(program)) : undefined);
  if (!editor) {
    throw new TueError('environment', 'there is no editor to open the settings in', {
      hint: `Set EDITOR, or edit ${file} yourself.`,
    });
  }
  await host.run(['sh', '-c', `${editor} "$1"`, 'sh', file], { terminal: 'all' });
  await checkSyntax(host, cleanScript(readBytes(file) ?? Buffer.of()), file, 'environment');
}

/** Changes the setting's own line. Where the last word on it is had by other bash, a line is added after that. */
export function setSetting(environment: Environment, name: string, value: string): void {
  const line = Buffer.from(settingLine(name, value)).toString('latin1');
  edit(environment, (text) => {
    const own = [
      ...text.matchAll(
        new RegExp(String.raw`^export[ \t]+${name}=${PLAIN_VALUE}(?=[ \t]*$|[ \t]+#)`, 'gm'),
      ),
    ].at(-1);
    const rest = own && text.slice(own.index + own[0].length);
    if (
      own &&
      !new RegExp(String.raw`^[^#\n]*\b(${name}\+?=|unset\b.*\b${name}\b)`, 'm').test(rest ?? '')
    ) {
      return text.slice(0, own.index) + line + rest;
    }
    return `${text}${text === '' || text.endsWith('\n') ? '' : '\n'}${line}\n`;
  });
}
