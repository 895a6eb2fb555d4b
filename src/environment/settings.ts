import { TueError } from '../base/error.js';
import { cleanScript } from '../host/bash.js';
import { readBytes, writeAtomically } from '../host/files.js';
import type { Environment } from './environment.js';

/** One shell word, on one line, with nothing in it that runs. */
const PLAIN_VALUE = String.raw`(?:[^\s"'\\;&|<>()\x60]|\\.|'[^'\n]*'|"(?:[^"\\\n]|\\.)*")*`;

/** `$NAME`, `${NAME}` and a leading `~` keep their meaning. All else is text, so a value never runs a command. */
export function quoteValue(value: string): string {
  if (/^[\w@%+=:,./-]+$/.test(value)) return value;
  const escaped = value.replace(/(?<=^|:)~(?=[/:]|$)/g, '${HOME}').replace(/["\\`]|\$(?![A-Za-z_]|\{[A-Za-z_]\w*\})/g, '\\$&');
  return `"${escaped}"`;
}

export function settingLine(name: string, value: string): string {
  if (!/^[A-Za-z_]\w*$/.test(name)) {
    throw new TueError('environment', `${JSON.stringify(name)} cannot be the name of a setting`, { hint: 'Use letters, digits and underscores.' });
  }
  if (/[\n\r]/.test(value)) throw new TueError('environment', `the value of ${name} holds a line break`);
  return `export ${name}=${quoteValue(value)}`;
}

/** Bytes pass through as Latin-1, so whatever else the file holds stays exactly as it is. */
function edit({ userSetupFile }: Environment, change: (text: string) => string): void {
  const text = cleanScript(readBytes(userSetupFile) ?? Buffer.from('#! /usr/bin/env bash\n')).toString('latin1');
  writeAtomically(userSetupFile, Buffer.from(change(text), 'latin1'));
}

/** Changes the setting's own line. Where the last word on it is had by other bash, a line is added after that. */
export function setSetting(environment: Environment, name: string, value: string): void {
  const line = Buffer.from(settingLine(name, value)).toString('latin1');
  edit(environment, (text) => {
    const own = [...text.matchAll(new RegExp(String.raw`^export[ \t]+${name}=${PLAIN_VALUE}(?=[ \t]*$|[ \t]+#)`, 'gm'))].at(-1);
    const rest = own && text.slice(own.index + own[0].length);
    if (own && !new RegExp(String.raw`^[^#\n]*\b(${name}\+?=|unset\b.*\b${name}\b)`, 'm').test(rest ?? '')) {
      return text.slice(0, own.index) + line + rest;
    }
    return `${text}${text === '' || text.endsWith('\n') ? '' : '\n'}${line}\n`;
  });
}
