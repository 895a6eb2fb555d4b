import { stripVTControlCharacters } from 'node:util';

function widthOf(cell: string): number {
  return [...stripVTControlCharacters(cell)].length;
}

/** Rows as lines, with their columns aligned. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, widthOf(cell));
    }
  }
  const padded = (cell: string, column: number): string =>
    cell + ' '.repeat((widths[column] ?? 0) - widthOf(cell));
  return rows.map((row) => row.map(padded).join('  ').trimEnd());
}

/** Words as lines that fit the terminal. */
export function wrap(items: readonly string[], margin: number): string[] {
  const width = Math.min(process.stdout.columns || 100, 120) - margin;
  const wrapped: string[] = [];
  for (const item of items) {
    const last = wrapped.at(-1);
    const fits = last !== undefined && widthOf(last) + 1 + widthOf(item) <= width;
    if (fits) wrapped[wrapped.length - 1] = `${last} ${item}`;
    else wrapped.push(item);
  }
  return wrapped.map((line) => ' '.repeat(margin) + line);
}
