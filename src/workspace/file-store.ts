import path from 'node:path';
import { TueError, type Origin } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { didYouMean } from '../base/suggest.js';
import { decodeText, rewriteText } from '../base/text.js';
import { lstat, readBytes, realPath, writeAtomically } from '../host/files.js';
import { isInside, resolveUserPath } from '../host/paths.js';
import { isSameEntry, parseWorkspaceFile, type Entry, type WorkspaceRepository } from '../schema/workspace-file.js';
import { cannotEdit, editText, listsExactly } from './file-text.js';
import { WORKSPACE_FILE, type Workspace } from './workspace.js';

export interface Edit {
  name: string;
  action: 'add' | 'change' | 'remove';
}

/** A path with its links followed, as far as it exists. Undefined behind a link that leads nowhere. */
function followed(file: string): string | undefined {
  if (lstat(file)) return realPath(file);
  const parent = followed(path.dirname(file));
  return parent && path.join(parent, path.basename(file));
}

/** A workspace's list of repositories, as it was when it was opened. */
export class WorkspaceFile {
  readonly file: string;
  readonly entries: readonly WorkspaceRepository[];

  constructor(
    readonly workspace: Workspace,
    file?: string,
  ) {
    this.file = file === undefined ? path.join(workspace.sourceDir, WORKSPACE_FILE) : resolveUserPath(file);
    this.entries = this.read().listed;
  }

  find(name: string): WorkspaceRepository | undefined {
    return this.entries.find(({ localName }) => localName === name);
  }

  /** The entry that an argument means: by its local name, or by the path of its folder. */
  lookUp(word: string): WorkspaceRepository | undefined {
    return (
      this.find(path.normalize(word).replace(/\/$/, '')) ??
      this.find(path.relative(this.workspace.sourceDir, resolveUserPath(word)))
    );
  }

  named(word: string): WorkspaceRepository {
    const entry = this.lookUp(word);
    if (entry) return entry;
    const names = this.entries.map(({ localName }) => localName);
    throw new TueError('file', `${this.file} lists no repository '${word}'`, { hint: didYouMean(word, names) });
  }

  /** An entry's real folder, with the links as they are now. */
  placeOf({ localName, origin }: Entry & { origin?: Origin }): string {
    const { sourceDir } = this.workspace;
    const [top, place] = [followed(sourceDir), followed(path.join(sourceDir, localName))];
    if (place === followed(this.file))
      throw new TueError('file', `'${localName}' is the workspace file, and cannot be a repository`, { origin });
    if (top && place && place !== top && isInside(place, top))
      if (!/\/\.(git|hg|svn|bzr)(\/|$)/i.test(place.slice(top.length))) return place;
    throw new TueError('file', `a symbolic link leads '${localName}' out of the workspace`, {
      origin,
      hint: 'Give the repository another local name, or take the link away.',
    });
  }

  /** Adds or changes entries and removes others, in one write. */
  edit(entries: readonly Entry[], removed: readonly string[], dryRun: boolean): Edit[] {
    for (const entry of entries) this.placeOf(entry);
    // Read again, since a download may have taken a while.
    const { bytes, listed } = this.read();
    const result = new Map<string, Entry>(listed.map((entry) => [entry.localName, entry]));
    const changes = new Map<string, Entry | undefined>([
      ...entries
        .filter((one) => !isSameEntry(one, result.get(one.localName)))
        .map((one) => [one.localName, one] as const),
      ...removed.map((name) => [name, undefined] as const),
    ]);
    if (changes.size === 0) return [];
    const edits = [...changes].map(([name, entry]): Edit => {
      const action = !entry ? 'remove' : result.has(name) ? 'change' : 'add';
      if (entry) result.set(name, entry);
      else result.delete(name);
      return { name, action };
    });
    const format = this.file.endsWith('.repos') ? 'repos' : 'rosinstall';
    const edited = rewriteText(bytes, (text) =>
      editText(text.replace(/\r+\n|\r/g, '\n'), this.file, listed, changes, format).replaceAll(
        '\n',
        /\r\n|\r|\n/.exec(text)?.[0] ?? '\n',
      ),
    );
    if (!listsExactly(decodeText(edited), this.file, result)) throw cannotEdit(this.file);
    if (!dryRun) writeAtomically(this.file, edited);
    return edits;
  }

  private read(): { bytes: Buffer; listed: WorkspaceRepository[] } {
    const bytes = readBytes(this.file, LIMITS.scriptBytes) ?? Buffer.of();
    return { bytes, listed: parseWorkspaceFile(decodeText(bytes), this.file) };
  }
}
