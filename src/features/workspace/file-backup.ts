import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import { isFile, listDirectory, moveDirectory } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { Entry } from '../../schema/workspace-file.js';
import type { SourceSpec } from '../../vcs/source.js';
import { sourceAt, sourceFor } from '../../vcs/source-types.js';
import { refuseOccupied } from '../../vcs/shared/placement.js';
import { followed, type WorkspaceFile } from './file-store.js';

/** A submodule or a linked work tree, whose history lies elsewhere. */
function isLinked(dir: string): boolean {
  return isFile(path.join(dir, '.git'));
}

export function checkBackup(name: string, place: string, backup: string): void {
  if (isInside(followed(backup) ?? backup, place)) {
    throw new TueError('file', `the backup of '${name}' cannot lie in that folder itself`, {
      hint: 'Give a --backup-dir outside it.',
    });
  }
  if (isLinked(place) || listDirectory(path.join(place, '.git/worktrees')).length > 0) {
    const message = `'${name}' shares its repository with other work trees, which a move would break`;
    throw new TueError('source', message, {
      hint: "See 'git worktree list' there. Remove or prune them, or move the folder and run 'git worktree repair' in it.",
    });
  }
}

/** The listed repositories in a folder are not part of it, so they return to their places. */
function bringBackInner(host: Host, list: WorkspaceFile, outer: string, backup: string): void {
  const inner = list.entries.filter(({ localName }) => localName.startsWith(`${outer}/`));
  for (const entry of inner.sort((one, other) => one.localName.length - other.localName.length)) {
    const kept = path.join(backup, path.relative(outer, entry.localName));
    if (!sourceAt(kept)) continue;
    try {
      if (isLinked(kept)) throw new TueError('source', 'its history may lie in the old repository');
      const place = list.placeOf(entry);
      refuseOccupied(place, entry.type);
      moveDirectory(kept, place);
    } catch (error) {
      const { message } = failureOrRethrow(error);
      host.reporter.warn(`'${entry.localName}' is now in ${kept}, with any work in it: ${message}`);
    }
  }
}

/** Replaces a checkout. The new one is fetched first, so a wrong URL leaves the old in place. */
export async function exchange(
  host: Host,
  list: WorkspaceFile,
  entry: Entry,
  spec: SourceSpec,
  backup: string,
): Promise<void> {
  const place = list.placeOf(entry);
  await withScratch(async (scratch) => {
    const fresh = path.join(scratch, 'new');
    await sourceFor(entry.type).create(host, fresh, spec, { version: entry.version });
    moveDirectory(place, backup);
    moveDirectory(fresh, place);
    bringBackInner(host, list, entry.localName, backup);
  }, path.dirname(place));
}
