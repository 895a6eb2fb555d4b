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
export interface Changes {
  entries?: readonly Entry[];
  removed?: readonly string[];
}

interface EditPlan {
  edits: Edit[];
  content: Buffer;
}

/** A checkout must lie under the source folder, and not in the `.git` or the like of another. */
function isPlaceForCheckout(place: string, sourceDir: string): boolean {
  if (place === sourceDir || !isInside(place, sourceDir)) return false;
  return !/\/\.(git|hg|svn|bzr)(\/|$)/i.test(place.slice(sourceDir.length));
}

/** Follows the links in a path, as far as the path exists. Undefined behind a broken link. */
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

  /** Adds the entries of the files that this file extends. An edit ignores those entries. */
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
    const top = followed(sourceDir);
    const place = followed(path.join(sourceDir, localName));
    if (place === followed(this.file)) {
      const message = `'${localName}' is the workspace file, and cannot be a repository`;
      throw new TueError('file', message, { origin });
    }
    if (top && place && isPlaceForCheckout(place, top)) return place;
    throw new TueError('file', `a symbolic link leads '${localName}' out of the workspace`, {
      origin,
      hint: 'Give the repository another local name, or take the link away.',
    });
  }

  /** Works out the new content of the file. Throws if the changes cannot be made. */
  planEdit({ entries = [], removed = [] }: Changes): EditPlan {
    for (const entry of entries) this.placeOf(entry);
    const listed = readWorkspaceYaml(this.yaml);
    const result = new Map<string, Entry>(listed.map((entry) => [entry.localName, entry]));
    const changes = new Map<string, Entry | undefined>();
    for (const entry of entries) {
      if (!isSameEntry(entry, result.get(entry.localName))) changes.set(entry.localName, entry);
    }
    for (const name of removed) changes.set(name, undefined);
    if (changes.size === 0) return { edits: [], content: this.bytes };

    const edits: Edit[] = [];
    for (const [name, entry] of changes) {
      if (entry) {
        edits.push({ name, action: result.has(name) ? 'change' : 'add' });
        result.set(name, entry);
      } else {
        edits.push({ name, action: 'remove' });
        result.delete(name);
      }
    }
    const format = this.file.endsWith('.repos') ? 'repos' : 'rosinstall';
    const change = (text: string): string => {
      const edited = editText(text.replace(/\r+\n|\r/g, '\n'), this.file, listed, changes, format);
      return edited.replaceAll('\n', lineEndOf(text));
    };
    const content = rewriteText(this.bytes, change, this.file);
    if (!listsExactly(decodeText(content), this.file, result)) throw cannotEdit(this.file);
    return { edits, content };
  }

  /** Makes changes in one write. They are decided again under a lock: another run may write too. */
  async edit(host: Host, decide: (list: WorkspaceFile) => Changes): Promise<Edit[]> {
    if (this.planEdit(decide(this)).edits.length === 0) return [];
    // The lock is on the folder: the file itself is replaced, and a lock file would be litter.
    const dir = path.dirname(realPath(this.file) ?? this.file);
    makeDirectory(dir);
    return withLock(host, dir, this.file, () => {
      const now = new WorkspaceFile(this.workspace, this.file);
      const { edits, content } = now.planEdit(decide(now));
      if (edits.length > 0) writeAtomically(this.file, content);
      return Promise.resolve(edits);
    });
  }
}
