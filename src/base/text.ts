const UTF_8 = new TextDecoder();

function wideEncoding(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  if (first && second === 0) return 'utf-16le';
  if (first === 0 && second) return 'utf-16be';
  return undefined;
}

/** Text as people save it: with or without a byte order mark, in UTF-8 or UTF-16, with any line ending. */
export function decodeText(bytes: Uint8Array, declaredEncoding = 'utf-8'): string {
  const encoding = wideEncoding(bytes) ?? declaredEncoding;
  return (encoding === 'utf-8' ? UTF_8 : new TextDecoder(encoding))
    .decode(bytes)
    .replace(/^\uFEFF+/, '')
    .replace(/\r+\n|\r/g, '\n');
}

/** Changes a file's text, and keeps its encoding, byte order mark and line endings. Other than UTF-8 passes as Latin-1. */
export function rewriteText(bytes: Buffer, change: (text: string) => string): Buffer {
  const wide = wideEncoding(bytes);
  const swap = (some: Buffer): Buffer => (wide === 'utf-16be' ? Buffer.from(some).swap16() : some);
  const encoding = wide ? 'utf16le' : Buffer.from(bytes.toString()).equals(bytes) ? 'utf8' : 'latin1';
  const [, mark = '', text = ''] = /^(\uFEFF*)([^]*)$/.exec(swap(bytes).toString(encoding)) ?? [];
  return swap(Buffer.from(mark + change(text), encoding));
}

export function lines(text: string): string[] {
  return text.split('\n').filter((line) => line.trim() !== '');
}

export function words(text: string): string[] {
  return text.split(/\s+/).filter(Boolean);
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** The first few names, for a message that must stay short. */
export function someOf(names: readonly string[], most = 6): string {
  const rest = names.length - most;
  return rest > 0 ? `${names.slice(0, most).join(', ')} and ${rest} more` : names.join(', ');
}

/** A chain of targets, with the middle of a very long one left out. */
export function formatChain(chain: readonly string[]): string {
  const shown = chain.length > 24 ? [...chain.slice(0, 8), `(${chain.length - 16} more)`, ...chain.slice(-8)] : chain;
  return shown.join(' -> ');
}

export function sortedUnique(names: Iterable<string>): string[] {
  return [...new Set(names)].sort();
}

export function sortedRecord<Value>(entries: Iterable<readonly [string, Value]>): Record<string, Value> {
  return Object.fromEntries([...entries].sort(([one], [other]) => (one < other ? -1 : 1)));
}

export function localTime(time: Date): string {
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}

export function shellQuote(text: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** Local time as the original writes it in the names of folders that it keeps: 2026-01-31_235959. */
export function timestamp(): string {
  return localTime(new Date()).replace(' ', '_').replaceAll(':', '');
}
