import { failureOrRethrow, formatOrigin, type TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { maskSecrets } from '../base/secrets.js';
import { formatChain } from '../base/text.js';
import { readText } from '../host/files.js';
import { indent, paintMessage, printable } from './style.js';

const LONGEST_LINE = 160;

/** The user's own line, with a mark under the column. */
function excerpt({ context: { origin } }: TueError): string[] {
  if (origin?.line === undefined) return [];
  let text: string | undefined;
  let masked = '';
  try {
    const whole = readText(origin.file, LIMITS.recipeBytes) ?? '';
    text = whole.split('\n')[origin.line - 1];
    // As a whole, since a pip option and its value may be on two lines.
    masked = maskSecrets(whole).split('\n')[origin.line - 1] ?? '';
  } catch (error) {
    failureOrRethrow(error);
  }
  if (!text?.trim() || text.length > LONGEST_LINE) return [];
  const shown = printable(masked).replaceAll('\t', '→');
  const gutter = ' '.repeat(`${origin.line}`.length);
  const mark =
    origin.column !== undefined && shown.length === text.length
      ? [`${gutter} | ${' '.repeat(origin.column - 1)}^`]
      : [];
  return [`${origin.line} | ${shown}`, ...mark].map((line) => paintMessage('dim', line));
}

/** What failed, where, why it was wanted, and what to do next. */
export function formatError(error: TueError, withStack = false): string {
  const { origin, chain, output, hint } = error.context;
  const place = origin ? `${formatOrigin(origin)}: ` : '';
  const details = [
    ...excerpt(error),
    ...(output ? [printable(output).replace(/^/gm, '> ')] : []),
    ...(chain?.length ? [`wanted by: ${printable(formatChain(chain))}`] : []),
    ...(hint ? [paintMessage('cyan', printable(hint))] : []),
    ...(withStack && error.stack ? [error.stack] : []),
  ];
  return [
    `${paintMessage('red', 'error:')} ${printable(place + error.message)}`,
    ...details.map((text) => indent(text)),
  ].join('\n');
}

export function errorJson({
  code,
  message,
  context: { origin, chain, hint, output },
}: TueError): object {
  return { code, message, ...origin, chain, hint, output };
}
