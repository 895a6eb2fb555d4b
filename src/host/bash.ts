import { TueError, type ErrorCode } from '../base/error.js';
import { decodeText, wideEncoding } from '../base/text.js';
import type { Host } from './process.js';
import { PLAIN_LOCALE, type Variables } from './variables.js';

/** Variables that bash sets for itself. They say nothing about what a script did. */
const BASHS_OWN = /^(_|SHLVL|PWD|OLDPWD|SHELLOPTS|BASHOPTS)$/;

/** A blank line, a comment, or a setting in which nothing is special to bash. */
const PLAIN_LINE =
  /^(#[ -~]*|(export )?[A-Za-z_]\w*=([\w./:@,+-]*|'[\w ./:@,+-]*'|"[\w ./:@,+-]*"))?$/;

/** Reads the output of `env -0`. */
export function parseVariables(text: string): Variables {
  const variables = new Map<string, string>();
  for (const pair of text.split('\0')) {
    const equals = pair.indexOf('=');
    if (equals <= 0) continue;
    const name = pair.slice(0, equals);
    if (!BASHS_OWN.test(name)) variables.set(name, pair.slice(equals + 1));
  }
  return Object.fromEntries(variables);
}

/**
 * Matches one of two things: a here-document whose first and last lines end the Unix way (group 1),
 * or the carriage returns at the end of a line.
 */
const DOCUMENT_OR_RETURNS =
  /((?<!<)<<-?[ \t]*['"\\]?([A-Za-z_]\w*)\b[^\r\n]*\n(?:[^\n]*\n)*?\t*\2(?:\n|$))|\r+(?=\n|$)/g;

function withUnixLineEnds(text: string): string {
  const firstLineEnd = /\r+\n|\r|\n/.exec(text)?.[0];
  if (firstLineEnd === '\r') return text.replace(/\r+\n|\r/g, '\n');
  const hasBinaryPayload = firstLineEnd === '\n' && text.includes('\0');
  if (hasBinaryPayload || !text.includes('\r')) return text;
  // A here-document may be a patch for a file with CRLF, so its content stays.
  return text.replace(DOCUMENT_OR_RETURNS, (_, document?: string) => document ?? '');
}

/** Undoes what an editor may do to a script and bash cannot read: a BOM, UTF-16 and CRLF. */
export function cleanScript(bytes: Buffer): Buffer {
  if (wideEncoding(bytes)) return Buffer.from(decodeText(bytes));
  // Latin-1 keeps every other byte as it is, whatever the real encoding.
  const text = bytes.toString('latin1');
  const clean = withUnixLineEnds(text.replace(/^(\xEF\xBB\xBF)+/, ''));
  return clean === text ? bytes : Buffer.from(clean, 'latin1');
}

/** Whether a script only sets variables to plain text. Such a script has no syntax error, and runs no program. */
export function isPlainScript(script: Buffer): boolean {
  const lines = script.toString().split('\n');
  return lines.every((line) => PLAIN_LINE.test(line));
}

export async function checkSyntax(
  host: Host,
  script: Buffer,
  file: string,
  code: ErrorCode,
): Promise<void> {
  if (isPlainScript(script)) return;
  const { status, stderr } = await host.attempt(['bash', '-O', 'extglob', '-n'], {
    input: script,
    variables: { ...PLAIN_LOCALE, BASH_ENV: undefined },
  });
  if (status === 0) return;
  const [, line, message = 'bash cannot read this file'] =
    /line (\d+): (?!warning)(.*)/.exec(stderr) ?? [];
  throw new TueError(code, message, {
    origin: { file, line: line === undefined ? undefined : Number(line) },
  });
}
