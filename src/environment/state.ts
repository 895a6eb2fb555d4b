import type * as z from 'zod';
import { TueError } from '../base/error.js';
import { readText, writeAtomically } from '../host/files.js';
import { parseJson } from '../schema/json.js';
import { state, STATE_VERSION, versioned, type State } from '../schema/state.js';
import type { Environment } from './environment.js';

/** An environment of the original's has no such file, which reads as knowing nothing yet. */
export function readState({ stateFile: file }: Environment): State {
  const text = readText(file);
  if (text === undefined) return { version: STATE_VERSION, wants: {}, added: {} };
  const hint = 'Move the file away to go on without it; the record of what was installed by whom then starts anew.';
  const read = <Value>(schema: z.ZodType<Value>): Value =>
    parseJson(text, schema, 'the state', 'environment', { origin: { file }, hint });
  const { version } = read(versioned);
  if (version > STATE_VERSION) {
    throw new TueError(
      'environment',
      `the state has format ${version}, from a newer release; this one reads up to ${STATE_VERSION}`,
      {
        origin: { file },
        hint: 'Upgrade tue-env-ts.',
      },
    );
  }
  return read(state);
}

export function writeState({ stateFile }: Environment, next: State): void {
  const sorted = <Value>(record: Record<string, Value>): Record<string, Value> =>
    Object.fromEntries(Object.entries(record).sort(([one], [other]) => (one < other ? -1 : 1)));
  const text = JSON.stringify({ ...next, wants: sorted(next.wants), added: sorted(next.added) }, undefined, 1);
  writeAtomically(stateFile, `${text}\n`, { durable: true });
}
