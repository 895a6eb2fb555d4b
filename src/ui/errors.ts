import { failureOrRethrow, formatOrigin, type Origin, type TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { maskSecrets } from '../base/secrets.js';
import { formatChain } from '../base/text.js';
import { readText } from '../host/files.js';
import { indent, paintMessage, printable } from './style.js';

const LONGEST_LINE = 160;

function readRecipe(file: string): string {
  try {
    return readText(file, LIMITS.recipeBytes) ?? '';
  } catch (error) {
    failureOrRethrow(error);
    return '';
  }
}

/** The user's own line, with a mark under the column. */
function excerpt(origin: Origin | undefined): string[] {
  if (origin?.line === undefined) return [];
  const { file, line, column } = origin;
  const content = readRecipe(file);
  const original = content.split('\n')[line - 1];
  if (!original?.trim() || original.length > LONGEST_LINE) return [];
  // The whole file is masked, since a pip option and its value may be on two lines.
  const masked = maskSecrets(content).split('\n')[line - 1] ?? '';
  const shown = printable(masked).replaceAll('\t', '→');
  const rows = [`${line} | ${shown}`];
  const columnStillFits = shown.length === original.length;
  if (column !== undefined && columnStillFits) {
    const gutter = ' '.repeat(`${line}`.length);
    rows.push(`${gutter} | ${' '.repeat(column - 1)}^`);
  }
  return rows.map((row) => paintMessage('dim', row));
}

/** What failed, where, why it was wanted, and what to do next. */
export function formatError(error: TueError, withStack = false): string {
  if (error.code === 'interrupted') return 'Interrupted before the work was finished.';
  const { origin, chain, output, hint } = error.context;
  const place = origin ? `${formatOrigin(origin)}: ` : '';
  const headline = `${paintMessage('red', 'error:')} ${printable(place + error.message)}`;
  const details = excerpt(origin);
  if (output) details.push(printable(output).replace(/^/gm, '> '));
  if (chain?.length) details.push(`wanted by: ${printable(formatChain(chain))}`);
  if (hint) details.push(paintMessage('cyan', printable(hint)));
  if (withStack && error.stack) details.push(error.stack);
  return [headline, ...details.map((text) => indent(text))].join('\n');
}

export function errorJson({ code, message, context }: TueError): object {
  const { origin, chain, hint, output } = context;
  return { code, message, ...origin, chain, hint, output };
}
