import type { LogEntry } from '../source.js';

/** Reads four lines: the revision, the time, the author and the subject. */
export function parseLogEntry(text: string): LogEntry {
  const [revision = '', time = '', author = '', subject = ''] = text.split('\n');
  return { revision, time, author, subject };
}
