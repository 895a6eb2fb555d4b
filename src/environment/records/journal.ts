import path from 'node:path';
import { lines } from '../../base/text.js';
import { append, readText, remove } from '../../host/files.js';
import { change } from '../../schema/snapshot.js';
import type { Environment } from '../environment.js';
import { storedName } from './stored-name.js';

type Noted = ReturnType<typeof change.parse>;

/** What a run is about to add to the machine. If the run is killed, the next one knows from this what is ours. */
export class Journal {
  private readonly file: string;

  constructor({ metaDir }: Environment) {
    this.file = path.join(metaDir, 'journal');
  }

  note(changes: readonly Noted[]): void {
    if (changes.length > 0)
      append(
        this.file,
        changes
          .map(
            ({ verb, kind, name }) =>
              `\n${verb} ${kind} ${encodeURIComponent(storedName(kind, name))} .`,
          )
          .join(''),
      );
  }

  /** A line that was cut short has no closing dot. */
  leftOver(): Noted[] {
    return lines(readText(this.file) ?? '').flatMap((line) => {
      const [, verb, kind, name = ''] =
        /^(\S+) (\S+) ((?:[^%\s]|%[\dA-F]{2})+) \.$/.exec(line) ?? [];
      return change.safeParse({ verb, kind, name: decodeURIComponent(name) }).data ?? [];
    });
  }

  close(): void {
    remove(this.file);
  }
}
