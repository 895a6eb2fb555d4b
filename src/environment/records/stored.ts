import * as z from 'zod';
import { TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { hasSecrets } from '../../base/secrets.js';
import { readText, writeAtomically } from '../../host/files.js';
import { parseJson } from '../../schema/json.js';

/** One of our own JSON formats. */
export interface Format<Value> {
  /** For messages, such as "the lock". */
  what: string;
  version: number;
  schema: z.ZodType<Value>;
  /** For each earlier version: a schema that reads it, and gives a value of the present version. */
  migrations?: Readonly<Record<number, z.ZodType<Value>>>;
  /** What to do about a damaged file. */
  hint: string;
}

const versioned = z.object({ version: z.number() });

/** Undefined where there is no such file. */
export function readStored<Value>(file: string, format: Format<Value>): Value | undefined {
  const text = readText(file, LIMITS.storedBytes);
  return text === undefined ? undefined : parseStored(text, file, format);
}

export function parseStored<Value>(
  text: string,
  file: string,
  { what, version, schema, migrations, hint }: Format<Value>,
): Value {
  const conflict = /^<{7} /m.exec(text);
  if (conflict) {
    throw new TueError('file', `${what} has an unresolved merge conflict`, {
      origin: { file, line: text.slice(0, conflict.index).split('\n').length },
      hint,
    });
  }
  const read = <Part>(part: z.ZodType<Part>): Part =>
    parseJson(text, part, what, 'file', { origin: { file }, hint });
  const found = read(versioned).version;
  if (found <= version) return read(migrations?.[found] ?? schema);
  const message = `${what} has format ${found}, from a newer release; this one reads up to ${version}`;
  throw new TueError('file', message, { origin: { file }, hint: 'Upgrade tue-env-ts.' });
}

/** Only the owner may read a file that holds a secret, such as the token in a layer's URL. */
export function writeStored(file: string, value: { version: number }): boolean {
  const text = `${JSON.stringify(value, undefined, 2)}\n`;
  return writeAtomically(file, text, { durable: true, secret: hasSecrets(text) });
}
