import { LIMITS } from '../../base/limits.js';
import { sortedRecord, sortedUnique } from '../../base/text.js';
import { readText } from '../../host/files.js';
import { state, STATE_VERSION, type State, type StoredRequirement } from '../../schema/state.js';
import type { Environment } from '../environment.js';
import { storedName } from './stored-name.js';
import { parseStored, writeStored, type Format } from './stored.js';

const FORMAT: Format<State> = {
  what: 'the state',
  version: STATE_VERSION,
  schema: state,
  hint: 'Move the file away to go on without it; the record of what was installed by whom then starts anew.',
};

/** A run reads its state several times. The same text is checked only once. */
let lastRead: { text: string; value: State } | undefined;

/** An environment that the original tue-env made has no state file. Its state is empty. */
export function readState({ stateFile }: Environment): State {
  const text = readText(stateFile, LIMITS.storedBytes);
  if (text === undefined) return { version: STATE_VERSION, wants: {}, added: {}, followed: {} };
  if (lastRead?.text !== text) lastRead = { text, value: parseStored(text, stateFile, FORMAT) };
  return lastRead.value;
}

function storedRequirement(requirement: StoredRequirement): StoredRequirement {
  return { ...requirement, name: storedName(requirement.kind, requirement.name) };
}

function storedNames(kind: string, names: readonly string[]): string[] {
  return sortedUnique(names.map((name) => storedName(kind, name)));
}

/** Takes the secrets out of all names, including names that an earlier release stored with secrets. */
export function writeState(
  { stateFile }: Environment,
  { version, wants, added, followed }: State,
): void {
  const sorted: State = {
    version,
    wants: sortedRecord(
      Object.entries(wants).map(([target, own]) => [target, own.map(storedRequirement)]),
    ),
    added: sortedRecord(
      Object.entries(added).map(([kind, names]) => [kind, storedNames(kind, names)]),
    ),
    followed: sortedRecord(Object.entries(followed)),
  };
  writeStored(stateFile, sorted);
}
