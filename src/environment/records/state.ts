import { sortedRecord, sortedUnique } from '../../base/text.js';
import { state, STATE_VERSION, type State, type StoredRequirement } from '../../schema/state.js';
import type { Environment } from '../environment.js';
import { storedName } from './stored-name.js';
import { readStored, writeStored, type Format } from './stored.js';

const FORMAT: Format<State> = {
  what: 'the state',
  version: STATE_VERSION,
  schema: state,
  hint: 'Move the file away to go on without it; the record of what was installed by whom then starts anew.',
};

/** An environment of the original's has no such file, which reads as knowing nothing yet. */
export function readState({ stateFile }: Environment): State {
  return (
    readStored(stateFile, FORMAT) ?? { version: STATE_VERSION, wants: {}, added: {}, followed: {} }
  );
}

function storedWant(requirement: StoredRequirement): StoredRequirement {
  return { ...requirement, name: storedName(requirement.kind, requirement.name) };
}

function storedNames(kind: string, names: readonly string[]): string[] {
  return sortedUnique(names.map((name) => storedName(kind, name)));
}

/** Names lose their secrets here, also those that an earlier release kept. */
export function writeState(
  { stateFile }: Environment,
  { version, wants, added, followed }: State,
): void {
  const sorted: State = {
    version,
    wants: sortedRecord(
      Object.entries(wants).map(([target, some]) => [target, some.map(storedWant)]),
    ),
    added: sortedRecord(
      Object.entries(added).map(([kind, names]) => [kind, storedNames(kind, names)]),
    ),
    followed: sortedRecord(Object.entries(followed)),
  };
  writeStored(stateFile, sorted);
}
