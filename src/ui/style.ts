import { isatty } from 'node:tty';

const CODES = {
  bold: { on: 1, off: 22 },
  dim: { on: 2, off: 22 },
  red: { on: 31, off: 39 },
  green: { on: 32, off: 39 },
  yellow: { on: 33, off: 39 },
  cyan: { on: 36, off: 39 },
} as const;
export type Style = keyof typeof CODES;
export type Paint = (style: Style, text: string) => string;

export function isTerminal(descriptor: 1 | 2): boolean {
  return isatty(descriptor) && process.env.TERM !== 'dumb';
}

function painter(descriptor: 1 | 2): Paint {
  const hasColour = isTerminal(descriptor) && !process.env.NO_COLOR;
  return (style, text) => {
    if (!hasColour || text === '') return text;
    const { on, off } = CODES[style];
    return `\u001B[${on}m${text}\u001B[${off}m`;
  };
}

/** For results, on stdout. */
export const paint = painter(1);
/** For progress and errors, on stderr. */
export const paintMessage = painter(2);

/** Text from a file or a program, without control characters, which could rewrite the screen. */
export function printable(text: string): string {
  // eslint-disable-next-line no-control-regex -- These are what is taken out.
  return text.replace(/\u001B\[[\d;?]*[A-Za-z]/g, '').replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
}

export function indent(text: string, by = 2): string {
  return text.replace(/^(?=.)/gm, ' '.repeat(by));
}
