import path from 'node:path';
import { TueError } from '../../base/error.js';
import {
  checkSize,
  copy,
  exists,
  isDirectory,
  listDirectory,
  readBytes,
  remove,
} from '../../host/files.js';
import { plainPath } from '../shared/tree.js';
import type { FetcherOptions, FileToRead, Preview } from '../source.js';
import { lazyFetchOf } from './clone-state.js';
import { Git } from './git.js';
import { submodulesOf } from './gitmodules.js';
import type { Move, PlannedMove } from './move.js';
import { maybeSparse } from './sparse.js';
import { SubmodulePreviews } from './submodule-preview.js';

type FolderPreview = Pick<Preview, 'hasFolder' | 'file' | 'readFrom'>;

function commitAfter(move: Move): string {
  return move.to?.commit ?? 'HEAD';
}

function changesFolder({ changed }: Move, folder: string): boolean {
  if (folder === '.') return false;
  return [...changed].some((name) => name === folder || name.startsWith(`${folder}/`));
}

function readIn(dir: string, file?: FileToRead): Buffer | undefined {
  return file && readBytes(path.join(dir, file.name), file.limit);
}

/** Shows the files of one clone as they will be after a move, without making the move. */
export class MovePreview {
  private readonly submodules: SubmodulePreviews;

  constructor(private readonly options: FetcherOptions) {
    this.submodules = new SubmodulePreviews(options.path, `${options.staging}-submodules`);
  }

  /** What the move leaves alone is read from the work tree, so local edits count. */
  async ofFolder(
    git: Git,
    planned: PlannedMove,
    subDir: string,
    file?: FileToRead,
  ): Promise<FolderPreview> {
    const { move } = planned;
    const folder = plainPath(subDir);
    const inSubmodule = await this.submodules.folderAt(git, move, folder);
    if (inSubmodule !== undefined) {
      const content = readIn(inSubmodule, file);
      return { hasFolder: isDirectory(inSubmodule), readFrom: inSubmodule, file: content };
    }

    const readFrom = path.join(git.dir, folder);
    const isThere = isDirectory(readFrom);
    const isOutsideSparse = !isThere && maybeSparse(git) && !exists(readFrom);
    const hasFolder =
      isOutsideSparse || changesFolder(move, folder)
        ? (await git.text(['ls-tree', commitAfter(move), '--', folder])) !== ''
        : isThere;
    if (!file) return { hasFolder, readFrom };

    const name = path.posix.join(folder, file.name);
    const content =
      isOutsideSparse || move.changed.has(name)
        ? await this.readFromCommit(git, planned, { ...file, name })
        : readIn(readFrom, file);
    return { hasFolder, readFrom, file: content };
  }

  /** Copies the work tree, and makes the move in the copy. That changes the shadow's index. */
  async copyWorkTree(shadow: Git, { state, move }: PlannedMove, dir: string): Promise<void> {
    for (const name of listDirectory(shadow.dir)) {
      if (name !== '.git') copy(path.join(shadow.dir, name), path.join(dir, name));
    }
    const inCopy = new Git(shadow.host, dir, shadow.gitDir);
    await inCopy.attempt(['update-index', '-q', '--refresh']);
    if (!move.to) return;
    // A copied submodule has lost its repository, and git would fail on it.
    for (const submodule of await submodulesOf(shadow)) {
      if (move.changed.has(submodule.path)) remove(path.join(dir, submodule.path));
    }
    await inCopy.run(['read-tree', '-m', '-u', 'HEAD', move.to.commit], lazyFetchOf(state));
    for (const submodule of move.arriving ?? []) {
      const files = await this.submodules.filesOf(shadow, move.to.commit, submodule);
      if (files !== undefined) copy(files, path.join(dir, submodule.path));
    }
  }

  private async readFromCommit(
    git: Git,
    { state, move }: PlannedMove,
    { name, limit }: FileToRead,
  ): Promise<Buffer | undefined> {
    const blob = `${commitAfter(move)}:${name}`;
    const outcome = await git.attempt(['cat-file', 'blob', blob], lazyFetchOf(state));
    if (outcome.stalled) {
      throw new TueError('network', `cannot fetch ${name} from ${this.options.url}`, {
        output: outcome.stderr,
      });
    }
    checkSize(path.join(git.dir, name), outcome.bytes.length, limit);
    return outcome.status === 0 ? outcome.bytes : undefined;
  }
}
