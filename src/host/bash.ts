import { TueError, type ErrorCode } from '../base/error.js';
import { decodeText, wideEncoding } from '../base/text.js';
import { PLAIN_LOCALE, type Host, type Variables } from './process.js';

/** What bash sets for itself, and so says nothing about what a script did. */
const BASHS_OWN = /^(_|SHLVL|PWD|OLDPWD|SHELLOPTS|BASHOPTS)$/;

/** A blank line, a comment, or a setting in which nothing is special to bash. */
const PLAIN_LINE =
  /^(#[ -~]*|(export )?[A-Za-z_]\w*=([\w./:@,+-]*|'[\w ./:@,+-]*'|"[\w ./:@,+-]*"))?$/;

/** The output of `env -0`. */
export function parseVariables(text: string): Variables {
  const pairs = text.split('\0').flatMap((pair) => {
    const name = pair.slice(0, Math.max(0, pair.indexOf('=')));
    return name === '' || BASHS_OWN.test(name)
      ? []
      : [[name, pair.slice(name.length + 1)] as const];
  });
  return Object.fromEntries(pairs);
}

/** A here-document whose first and last lines end the Unix way, or else the carriage returns that end a line. */
const DOCUMENT_OR_RETURNS =
  /((?<!<)<<-?[ \t]*['"\\]?([A-Za-z_]\w*)\b[^\r\n]*\n(?:[^\n]*\n)*?\t*\2(?:\n|$))|\r+(?=\n|$)/g;

function withUnixLineEnds(text: string): string {
  const firstLineEnd = /\r+\n|\r|\n/.exec(text)?.[0];
  if (firstLineEnd === '\r') return text.replace(/\r+\n|\r/g, '\n');
  const hasBinaryPayload = firstLineEnd === '\n' && text.includes('\0');
  if (hasBinaryPayload || !text.includes('\r')) return text;
  // Such a here-document may be a patch for a file with CRLF, so its content stays.
  return text.replace(DOCUMENT_OR_RETURNS, (_, document?: string) => document ?? '');
}

/** A script as bash can read it: the bytes as they are, unless an editor gave them a BOM, UTF-16, or CRLF on any line. */
export function cleanScript(bytes: Buffer): Buffer {
  if (wideEncoding(bytes)) return Buffer.from(decodeText(bytes));
  // As Latin-1, so that every other byte stays, whatever its encoding.
  const text = bytes.toString('latin1');
  const clean = withUnixLineEnds(text.replace(/^(\xEF\xBB\xBF)+/, ''));
  return clean === text ? bytes : Buffer.from(clean, 'latin1');
}

export async function checkSyntax(
  host: Host,
  script: Buffer,
  file: string,
  code: ErrorCode,
): Promise<void> {
  if (
    script
      .toString()
      .split('\n')
      .every((line) => PLAIN_LINE.test(line))
  )
    return;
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
