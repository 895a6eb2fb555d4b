/** The first group of every match. The pattern needs the flag `g`. */
export function capturesOf(pattern: RegExp, text: string): string[] {
  return [...text.matchAll(pattern)].map((match) => match[1] ?? '');
}
