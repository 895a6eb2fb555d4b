import { createHash } from 'node:crypto';
import path from 'node:path';
import { lines } from '../../base/text.js';
import { listDirectory, readText, remove, stat, writeAtomically } from '../../host/files.js';
import { cacheDir } from '../../host/paths.js';
import { isInAnyRoot } from '../../host/root/place.js';
import { sourceListFiles } from './source-lists.js';

function stampFile(): string {
  // Every root has package lists of its own, and they all share the cache.
  const root = isInAnyRoot() ? `-${stat('/')?.ino}` : '';
  return path.join(cacheDir(), `apt-updated${root}`);
}

export function hasLists(): boolean {
  return listDirectory('/var/lib/apt/lists').some((name) => name.includes('_Packages'));
}

function hashOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}

/**
 * Changes whenever the package lists need an update. The first line changes at each boot, and when the lists are
 * deleted, as image builds do. Each further line has the hash and the path of one source file.
 */
export function situation(): string {
  const machineFiles = ['/proc/sys/kernel/random/boot_id', '/var/lib/dpkg/arch'];
  const machine = hashOf([hasLists(), machineFiles.map((file) => readText(file))]);
  const sources = sourceListFiles().map((file) => `${hashOf(readText(file) ?? '')} ${file}`);
  return [machine, ...sources].join('\n');
}

function fileIn(line: string): string {
  return line.slice(line.indexOf(' ') + 1);
}

/** The source files that are new or edited since an earlier situation. Undefined if more than that has changed. */
export function sourcesChangedSince(earlier: string | undefined): string[] | undefined {
  const [earlierMachine, ...earlierSources] = lines(earlier ?? '');
  const [machine, ...sources] = lines(situation());
  const files = sources.map(fileIn);
  const hasLostFile = earlierSources.some((line) => !files.includes(fileIn(line)));
  if (machine !== earlierMachine || hasLostFile) return undefined;
  return sources.filter((line) => !earlierSources.includes(line)).map(fileIn);
}

/** An earlier situation, in which that source file counts as new. */
export function withoutSource(earlier: string, file: string): string {
  return lines(earlier)
    .filter((line) => fileIn(line) !== file)
    .join('\n');
}

/** The situation at which any run last found all lists up to date. */
export function freshSituation(): string | undefined {
  return readText(stampFile());
}

export function listsAreFresh(): boolean {
  return freshSituation() === situation();
}

export function markListsFresh(): void {
  writeAtomically(stampFile(), situation());
}

export function markListsStale(): void {
  remove(stampFile());
}

export function markSourceStale(file: string): void {
  const fresh = freshSituation();
  if (fresh !== undefined) writeAtomically(stampFile(), withoutSource(fresh, file));
}
