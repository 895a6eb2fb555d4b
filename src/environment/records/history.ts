import path from 'node:path';
import { listDirectory } from '../../host/files.js';
import { HISTORY_VERSION, historyEntry, type HistoryEntry } from '../../schema/snapshot.js';
import type { Environment } from '../environment.js';
import { withCleanPlaces } from './snapshot.js';
import { readStored, writeStored, type Format } from './stored.js';

const FORMAT: Format<HistoryEntry> = {
  what: 'this run of the history',
  version: HISTORY_VERSION,
  schema: historyEntry,
  hint: 'Move the file away to go on without that run.',
};

/** One file for each run, so that a long history costs a new run nothing. */
function fileOf({ metaDir }: Environment, number: number): string {
  return path.join(metaDir, 'history', `${number}.json`);
}

function numbersIn(environment: Environment): number[] {
  const names = listDirectory(path.dirname(fileOf(environment, 0)));
  return names
    .filter((name) => /^\d+\.json$/.test(name))
    .map((name) => parseInt(name))
    .sort((one, other) => one - other);
}

/** Oldest first. */
export function readHistory(environment: Environment): HistoryEntry[] {
  return numbersIn(environment)
    .map((number) => readStored(fileOf(environment, number), FORMAT))
    .filter((run) => run !== undefined)
    .map((run) => ({
      ...run,
      before: withCleanPlaces(run.before),
      after: withCleanPlaces(run.after),
    }));
}

export function appendHistory(
  environment: Environment,
  run: Omit<HistoryEntry, 'version' | 'number' | 'time'>,
): void {
  const number = (numbersIn(environment).at(-1) ?? 0) + 1;
  const entry: HistoryEntry = {
    version: HISTORY_VERSION,
    number,
    time: new Date().toISOString(),
    ...run,
  };
  writeStored(fileOf(environment, number), entry);
}
