import { TueError, type ErrorCode } from '../base/error.js';
import { decodeText } from '../base/text.js';
import { PLAIN_LOCALE, type Host, type Variables } from './process.js';

/** What bash sets for itself, and so says nothing about what a script did. */
const BASHS_OWN = /^(_|SHLVL|PWD|OLDPWD|SHELLOPTS|BASHOPTS)$/;

/** A blank line, a comment, or a setting in which nothing is special to bash. */
const PLAIN_LINE = /^(#[ -~]*|(export )?[A-Za-z_]\w*=([\w./:@,+-]*|'[\w ./:@,+-]*'|"[\w ./:@,+-]*"))?$/;

/** The output of `env -0`. */
export function parseVariables(text: string): Variables {
  const pairs = text.split('\0').flatMap((pair) => {
    const name = pair.slice(0, Math.max(0, pair.indexOf('=')));
    return name === '' || BASHS_OWN.test(name) ? [] : [[name, pair.slice(name.length + 1)] as const];
  });
  return Object.fromEntries(pairs);
}

/** A script as bash can read it: the bytes as they are, unless an editor gave them a BOM, CRLF or UTF-16. */
export function cleanScript(bytes: Buffer): Buffer {
  const firstBreak = bytes.findIndex((byte) => byte === 0x0a || byte === 0x0d);
  const isForeign =
    bytes[firstBreak] === 0x0d ||
    bytes.subarray(0, 2).includes(0) ||
    /^(efbbbf|fffe|feff)/.test(bytes.toString('hex', 0, 3));
  return isForeign ? Buffer.from(decodeText(bytes)) : bytes;
}

export async function checkSyntax(host: Host, script: Buffer, file: string, code: ErrorCode): Promise<void> {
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
  const [, line, message = 'bash cannot read this file'] = /line (\d+): (?!warning)(.*)/.exec(stderr) ?? [];
  throw new TueError(code, message, { origin: { file, line: line === undefined ? undefined : Number(line) } });
}
