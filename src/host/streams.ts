import type { Readable } from 'node:stream';

/** Calls `onLine` for each line as it arrives. A lone carriage return ends a line too. */
export function eachLine(stream: Readable | undefined, onLine: (line: string) => void): void {
  if (!stream) return;
  const decoder = new TextDecoder();
  let unfinished = '';
  stream.on('data', (chunk: Buffer) => {
    const lines = (unfinished + decoder.decode(chunk, { stream: true })).split(/\r\n|[\r\n]/);
    unfinished = lines.pop() ?? '';
    for (const line of lines) onLine(line);
  });
  stream.on('close', () => {
    if (unfinished !== '') onLine(unfinished);
  });
}

/** Keeps what a stream delivers. The returned function gives the bytes so far. */
export function collect(stream: Readable | undefined): () => Buffer {
  const chunks: Buffer[] = [];
  stream?.on('data', (chunk: Buffer) => chunks.push(chunk));
  return () => Buffer.concat(chunks);
}
