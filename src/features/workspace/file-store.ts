import path from 'node:path';
import { TueError, type Origin } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { didYouMean } from '../../base/suggest.js';
import { decodeText, lineEndOf, rewriteText } from '../../base/text.js';
import { lstat, makeDirectory, readBytes, realPath, writeAtomically } from '../../host/files.js';
import { withLock } from '../../host/lock.js';
import { isInside, resolveUserPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import {
  isSameEntry,
  readWorkspaceYaml,
  type Entry,
  type WorkspaceRepository,
} from '../../schema/workspace-file.js';
import { parseYaml, type YamlFile } from '../../schema/yaml-file.js';
import { FileChain } from './file-chain.js';
import { cannotEdit, editText, listsExactly } from './file-text.js';
import { WORKSPACE_FILE, type Workspace } from './workspace.js';

export interface Edit {
  name: string;
  action: 'add' | 'change' | 'remove';
}

/** The entries to add or change, and the names to take out. */
interface Changes {
  entries?: readonly Entry[];
  removed?: readonly string[];
}

/** A path with its links followed, as far as it exists. Undefined behind a link that leads nowhere. */
export function followed(file: string): string | undefined {
  if (lstat(file)) return realPath(file);
  const parent = followed(path.dirname(file));
  return parent && path.join(parent, path.basename(file));
}

/** A workspace's list of repositories, as it was when it was opened. */
export class WorkspaceFile {
  readonly file: string;
  private listed: readonly WorkspaceRepository[];
  private readonly yaml: YamlFile;
  private readonly bytes: Buffer;

  constructor(
    readonly workspace: Workspace,
    file?: string,
    warn?: (message: string) => void,
  ) {
    this.file =
      file === undefined ? path.join(workspace.sourceDir, WORKSPACE_FILE) : resolveUserPath(file);
    this.bytes = readBytes(this.file, LIMITS.scriptBytes) ?? Buffer.of();
    this.yaml = parseYaml(decodeText(this.bytes), this.file, 'file');
    this.listed = readWorkspaceYaml(this.yaml, warn);
  }

  get entries(): readonly WorkspaceRepository[] {
    return this.listed;
  }

  /** Adds the entries of the files that this one extends. That is for reading: an edit is about its own entries. */
  async inherit(host: Host): Promise<void> {
    this.listed = await new FileChain(host).withInherited(this.listed, this.yaml, this.file);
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
    throw new TueError('file', `${this.file} lists no repository '${word}'`, {
      hint: didYouMean(word, names),
    });
  }

  /** An entry's real folder, with the links as they are now. */
  placeOf({ localName, origin }: Entry & { origin?: Origin }): string {
    const { sourceDir } = this.workspace;
    const [top, place] = [followed(sourceDir), followed(path.join(sourceDir, localName))];
    if (place === followed(this.file))
      throw new TueError(
        'file',
        `'${localName}' is the workspace file, and cannot be a repository`,
        { origin },
      );
    if (top && place && place !== top && isInside(place, top))
      if (!/\/\.(git|hg|svn|bzr)(\/|$)/i.test(place.slice(top.length))) return place;
    throw new TueError('file', `a symbolic link leads '${localName}' out of the workspace`, {
      origin,
      hint: 'Give the repository another local name, or take the link away.',
    });
  }

  /** Makes changes in one write. They are decided again under a lock, since another run may have written meanwhile. */
  async edit(
    host: Host,
    dryRun: boolean,
    decide: (list: WorkspaceFile) => Changes,
  ): Promise<Edit[]> {
    const planned = this.apply(decide(this), true);
    if (dryRun || planned.length === 0) return planned;
    // The lock is on the folder: the file itself is replaced, and a lock file would be litter.
    const dir = path.dirname(realPath(this.file) ?? this.file);
    makeDirectory(dir);
    return withLock(host, dir, this.file, () => {
      const now = new WorkspaceFile(this.workspace, this.file);
      return Promise.resolve(now.apply(decide(now), false));
    });
  }

  private apply({ entries = [], removed = [] }: Changes, dryRun: boolean): Edit[] {
    for (const entry of entries) this.placeOf(entry);
    const listed = readWorkspaceYaml(this.yaml);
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
    const change = (text: string): string =>
      editText(text.replace(/\r+\n|\r/g, '\n'), this.file, listed, changes, format).replaceAll(
        '\n',
        lineEndOf(text),
      );
    const edited = rewriteText(this.bytes, change, this.file);
    if (!listsExactly(decodeText(edited), this.file, result)) throw cannotEdit(this.file);
    if (!dryRun) writeAtomically(this.file, edited);
    return edits;
  }
}
