import path from 'node:path';
import { lines } from '../../base/text.js';
import { append, readText, remove } from '../../host/files.js';
import { change } from '../../schema/snapshot.js';
import type { Environment } from '../environment.js';
import { storedName } from './stored-name.js';

type Noted = ReturnType<typeof change.parse>;

/** A line ends in a dot, so that a line that was cut short is recognised. */
const LINE = /^(\S+) (\S+) ((?:[^%\s]|%[\dA-F]{2})+) \.$/;

function lineOf({ verb, kind, name }: Noted): string {
  return `\n${verb} ${kind} ${encodeURIComponent(storedName(kind, name))} .`;
}

function parseLine(line: string): Noted | undefined {
  const [, verb, kind, name = ''] = LINE.exec(line) ?? [];
  return change.safeParse({ verb, kind, name: decodeURIComponent(name) }).data;
}

/** What a run is about to add to the machine. After a killed run, the journal tells the next run what we added. */
export class Journal {
  private readonly file: string;

  constructor({ metaDir }: Environment) {
    this.file = path.join(metaDir, 'journal');
  }

  note(changes: readonly Noted[]): void {
    if (changes.length > 0) append(this.file, changes.map(lineOf).join(''));
  }

  /** What an earlier run noted, and did not get to record. */
  leftOver(): Noted[] {
    return lines(readText(this.file) ?? '')
      .map(parseLine)
      .filter((noted) => noted !== undefined);
  }

  close(): void {
    remove(this.file);
  }
}
