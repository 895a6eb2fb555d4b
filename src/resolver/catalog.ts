import path from 'node:path';
import { TueError } from '../base/error.js';
import { matchNames } from '../base/glob.js';
import { didYouMean } from '../base/suggest.js';
import { isDirectory, listDirectory } from '../host/files.js';

/** The targets of a targets repository. A name is looked up in the folder's listing, so it can never leave it. */
export class Catalog {
  private readonly entries: ReadonlySet<string>;

  constructor(
    readonly dir: string,
    /** Where the files are read, if that is a preview of the folder. */
    private readonly readFrom: string = dir,
  ) {
    this.entries = new Set(listDirectory(readFrom).filter((name) => !name.startsWith('.')));
  }

  has(name: string): boolean {
    return this.entries.has(name) && isDirectory(path.join(this.readFrom, name));
  }

  names(): string[] {
    return [...this.entries].filter((name) => this.has(name));
  }

  dirOf(name: string): string {
    return path.join(this.dir, name);
  }

  /** Where a file of the repository can be read now. */
  readable(file: string): string {
    return file.startsWith(`${this.dir}/`) ? this.readFrom + file.slice(this.dir.length) : file;
  }

  unknown(name: string): TueError {
    const meant = [`ros-${name}`, name.replace(/^ros-/, '')].find((other) => this.has(other));
    return new TueError('unknown-target', `there is no target '${name}'`, {
      hint: meant
        ? `Did you mean '${meant}'?`
        : (didYouMean(name, this.names()) ?? "List the targets with 'tue-get search WORD'."),
    });
  }

  /** The targets that arguments name, and an error for each argument that names none. */
  select(patterns: readonly string[]): { targets: string[]; errors: TueError[] } {
    const matches = patterns.map((pattern) => {
      const name = pattern.replace(/(?<=.)\/+$/, '');
      return { pattern, targets: this.has(name) ? [name] : matchNames(name, this.names()) };
    });
    return {
      targets: [...new Set(matches.flatMap(({ targets }) => targets))],
      errors: matches.filter(({ targets }) => targets.length === 0).map(({ pattern }) => this.unknown(pattern)),
    };
  }
}
