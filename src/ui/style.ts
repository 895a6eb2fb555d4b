import { isatty } from 'node:tty';

const CODES = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
} as const;
export type Style = keyof typeof CODES;
export type Paint = (style: Style, text: string) => string;

export function isTerminal(descriptor: 1 | 2): boolean {
  return isatty(descriptor) && process.env.TERM !== 'dumb';
}

function painter(descriptor: 1 | 2): Paint {
  const wanted = isTerminal(descriptor) && !process.env.NO_COLOR;
  return (style, text) =>
    wanted && text !== '' ? `\u001B[${CODES[style][0]}m${text}\u001B[${CODES[style][1]}m` : text;
}

/** For results, on stdout. */
export const paint = painter(1);
/** For progress and errors, on stderr. */
export const paintMessage = painter(2);

/** Text from a file or a program, without the control characters by which it could rewrite the screen. */
export function printable(text: string): string {
  // eslint-disable-next-line no-control-regex -- These are what is taken out.
  return text.replace(/\u001B\[[\d;?]*[A-Za-z]/g, '').replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
}

export function indent(text: string, by = 2): string {
  return text.replace(/^(?=.)/gm, ' '.repeat(by));
}
