import { isUtf8 } from 'node:buffer';
import { TueError } from './error.js';

const UTF_8 = new TextDecoder();

/** The kind of UTF-16 that the bytes are in, if any. */
export function wideEncoding(bytes: Uint8Array): string | undefined {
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
  const decoder = encoding === 'utf-8' ? UTF_8 : new TextDecoder(encoding);
  const text = decoder.decode(bytes);
  return text.replace(/^\uFEFF+/, '').replace(/\r+\n|\r/g, '\n');
}

/** The line ending that most lines have. */
export function lineEndOf(text: string): string {
  const endings = text.match(/\r\n|\r|\n/g) ?? [];
  const count = (wanted: string): number => endings.filter((ending) => ending === wanted).length;
  let usual = '\n';
  for (const other of ['\r\n', '\r']) {
    if (count(other) > count(usual)) usual = other;
  }
  return usual;
}

function notAscii(text: string): string[] {
  return text.match(/\P{ASCII}/gu) ?? [];
}

/**
 * Refuses a change that a Latin-1 file cannot hold. Latin-1 has 256 characters.
 * A file that is partly UTF-8 has two encodings, so only ASCII can be added to it.
 */
function checkFits(bytes: Buffer, changed: string, file?: string): void {
  const old = bytes.toString('latin1');
  const isPartlyUtf8 = notAscii(bytes.toString()).some((character) => character !== '\uFFFD');
  const tooWide = notAscii(changed).find((character) => character > '\xFF');
  const isAmbiguous = isPartlyUtf8 && notAscii(changed).length > notAscii(old).length;
  if (tooWide === undefined && !isAmbiguous) return;
  const line = old.split('\n').findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
  const what = tooWide === undefined ? 'the new text' : `the character '${tooWide}'`;
  const how = isPartlyUtf8
    ? 'Write that line anew in UTF-8'
    : "Convert it, as with 'iconv -f latin1 -t utf-8'";
  throw new TueError('file', `the file is not UTF-8, and cannot hold ${what}`, {
    origin: file === undefined ? undefined : { file, line },
    hint: `The file is unchanged. ${how}, and run the command again.`,
  });
}

function encodingOf(bytes: Buffer): BufferEncoding {
  if (wideEncoding(bytes) && bytes.length % 2 === 0) return 'utf16le';
  return isUtf8(bytes) ? 'utf8' : 'latin1';
}

/**
 * Changes a file's text, and keeps its encoding, byte order mark and line endings.
 * A file that is neither UTF-8 nor UTF-16 is taken for Latin-1.
 * Text that the encoding cannot hold is an error, which names `file`.
 */
export function rewriteText(
  bytes: Buffer,
  change: (text: string) => string,
  file?: string,
): Buffer {
  const encoding = encodingOf(bytes);
  const isBigEndian = encoding === 'utf16le' && wideEncoding(bytes) === 'utf-16be';
  const swap = (some: Buffer): Buffer => (isBigEndian ? Buffer.from(some).swap16() : some);
  const [, mark = '', text = ''] = /^(\uFEFF*)([^]*)$/.exec(swap(bytes).toString(encoding)) ?? [];
  const changed = change(text);
  if (encoding === 'latin1') checkFits(bytes, changed, file);
  return swap(Buffer.from(mark + changed, encoding));
}

/** The lines that are not blank. */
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
  if (chain.length <= 24) return chain.join(' -> ');
  return [...chain.slice(0, 8), `(${chain.length - 16} more)`, ...chain.slice(-8)].join(' -> ');
}

export function sortedUnique(names: Iterable<string>): string[] {
  return [...new Set(names)].sort();
}

export function sortedRecord<Value>(
  entries: Iterable<readonly [string, Value]>,
): Record<string, Value> {
  return Object.fromEntries([...entries].sort(([one], [other]) => (one < other ? -1 : 1)));
}

export function localTime(time: Date): string {
  const shifted = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace('T', ' ');
}

export function shellQuote(text: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** Local time as the original writes it in the names of folders that it keeps: 2026-01-31_235959. */
export function timestamp(): string {
  return localTime(new Date()).replace(' ', '_').replaceAll(':', '');
}
