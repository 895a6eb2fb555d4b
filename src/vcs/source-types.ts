import path from 'node:path';
import { listDirectory, lstat } from '../host/files.js';
import type { Host } from '../host/process.js';
import type { CheckoutType } from '../schema/entries.js';
import { archiveSource } from './archive/source.js';
import { bzrSource } from './bzr.js';
import { gitSource } from './git/source.js';
import { hgSource } from './hg.js';
import { requireProgram, type Program } from './program.js';
import type { Source, SourceSpec } from './source.js';
import { svnSource } from './svn.js';

/**
 * The table of source types. A folder has the first type that detects it.
 * Archives come first, because an archive may contain a `.git` folder or the like.
 */
const SOURCES: { readonly [Type in CheckoutType]: Source<Type> } = {
  tar: archiveSource('tar'),
  zip: archiveSource('zip'),
  git: gitSource,
  hg: hgSource,
  svn: svnSource,
  bzr: bzrSource,
};

export function sourceFor(type: CheckoutType = 'git'): Source {
  return SOURCES[type];
}

/** The type of the checkout that has this folder as its top. */
export function sourceAt(dir: string): Source | undefined {
  return Object.values(SOURCES).find((source) => source.detect(dir));
}

/** Whether a checkout of any type has this folder as its top. Trying the likely type first saves time. */
export function isCheckout(dir: string, likelyType?: CheckoutType): boolean {
  return sourceFor(likelyType).detect(dir) || sourceAt(dir) !== undefined;
}

/** The programs without which a source cannot be fetched. */
export function programsFor({ type, url }: SourceSpec): Program[] {
  const source = sourceFor(type);
  const helpers = source.helpersFor(url);
  return source.program ? [source.program, ...helpers] : helpers;
}

export function isInstalled({ program }: Source, host: Host): boolean {
  return !program || host.which(program.name) !== undefined;
}

/** Returns the source, or throws if its program is not installed. */
export function usable(source: Source, host: Host): Source {
  if (source.program) requireProgram(source.program, host);
  return source;
}

/** Describes all that would be lost with a checkout of any type. */
export async function localWorkAt(host: Host, dir: string): Promise<string[]> {
  const source = sourceAt(dir);
  return source ? usable(source, host).localWork(host, dir) : [];
}

/** The outermost checkouts in or under a folder. Links are not followed. */
export function checkoutsUnder(dir: string): string[] {
  if (sourceAt(dir)) return [dir];
  return listDirectory(dir)
    .map((name) => path.join(dir, name))
    .filter((inner) => lstat(inner)?.isDirectory())
    .flatMap(checkoutsUnder);
}
