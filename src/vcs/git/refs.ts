import { lines } from '../../base/text.js';
import { isFile, readText, readTextsUnder } from '../../host/files.js';
import type { Git } from './git.js';

/** An id for each full name. A symbolic ref has `ref: NAME`, as in its file. */
type Refs = Map<string, string>;

/** An id and a name. For an annotated tag, the next line has `^COMMIT`. */
const PACKED_REF = /^([0-9a-f]+) (\S+)(?:\n\^([0-9a-f]+))?/gm;

export function refsFromFiles(gitDir: string): Refs {
  const refs: Refs = new Map();
  const packed = readText(`${gitDir}/packed-refs`) ?? '';
  for (const [, id = '', name = '', commit] of packed.matchAll(PACKED_REF)) {
    refs.set(name, id);
    if (commit) refs.set(`${name}^{}`, commit);
  }
  // A ref's own file is newer than its packed entry.
  refs.set('HEAD', readText(`${gitDir}/HEAD`)?.trim() ?? '');
  for (const [file, text] of readTextsUnder(`${gitDir}/refs`)) {
    refs.set(`refs/${file}`, text.trim());
    refs.delete(`refs/${file}^{}`);
  }
  return refs;
}

/** The commit of `HEAD`, if its own file or its branch's file names one. */
export function looseHead(gitDir: string): string | undefined {
  const head = readText(`${gitDir}/HEAD`)?.trim();
  const branch = /^ref: (refs\/heads\/.+)$/.exec(head ?? '')?.[1];
  const branchFile = `${gitDir}/${branch}`;
  const id = branch !== undefined && isFile(branchFile) ? readText(branchFile)?.trim() : head;
  return /^[0-9a-f]{40,64}$/.test(id ?? '') ? id : undefined;
}

export async function refsFromGit(git: Git): Promise<Refs> {
  const refs: Refs = new Map();
  const listing = await git.text(['for-each-ref', '--format=%(refname) %(objectname) %(symref)']);
  for (const line of lines(listing)) {
    const [name = '', id = '', symbolic] = line.split(' ');
    refs.set(name, symbolic ? `ref: ${symbolic}` : id);
  }
  const { status, stdout } = await git.attempt(['symbolic-ref', '--quiet', 'HEAD']);
  const head = status === 0 ? `ref: ${stdout.trim()}` : await git.text(['rev-parse', 'HEAD']);
  return refs.set('HEAD', head);
}

/** Where a symbolic ref points, without the prefix. Undefined if it points anywhere else. */
export function pointee(refs: Refs, name: string, prefix: string): string | undefined {
  const start = `ref: ${prefix}`;
  const value = refs.get(name);
  return value?.startsWith(start) ? value.slice(start.length) : undefined;
}
