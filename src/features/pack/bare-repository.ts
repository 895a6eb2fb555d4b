import path from 'node:path';
import { append, copy, exists, makeDirectory, writeAtomically } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { Git } from '../../vcs/git/git.js';

/** By default git maps whole pack files into memory, and holds every file below 512 MB whole. */
export const LOW_MEMORY = [
  'core.packedGitLimit=32m',
  'core.packedGitWindowSize=8m',
  'core.bigFileThreshold=8m',
  'core.deltaBaseCacheLimit=16m',
  'pack.deltaCacheSize=8m',
  'pack.windowMemory=16m',
  'pack.threads=1',
  // git maps a loose object whole, so fetched objects stay in their pack file.
  'fetch.unpackLimit=1',
];

/** A lock may hold a commit that no branch leads to. */
const SERVING = ['core.bare=true', 'uploadpack.allowAnySHA1InWant=true'];
const SHA256_IDS = ['core.repositoryFormatVersion=1', 'extensions.objectFormat=sha256'];

function configText(settings: readonly string[]): string {
  return settings.map((setting) => setting.replace(/^(\w+)\.(.*)/, '[$1]\n\t$2\n')).join('');
}

/** An empty repository that can hold `commit`. It has none of the user's hooks or settings. */
export function makeBareRepository(host: Host, dir: string, commit: string): Git {
  if (!exists(dir)) {
    const format = commit.length > 40 ? SHA256_IDS : [];
    for (const folder of ['refs', 'objects/info']) makeDirectory(path.join(dir, folder));
    writeAtomically(path.join(dir, 'config'), configText([...SERVING, ...LOW_MEMORY, ...format]));
    writeAtomically(path.join(dir, 'HEAD'), 'ref: refs/heads/main\n');
  }
  return new Git(host, dir, dir);
}

/** Lets a bare repository read the objects in another git folder. */
export function borrowObjects({ dir }: Git, gitDir: string): void {
  append(path.join(dir, 'objects/info/alternates'), `${path.join(gitDir, 'objects')}\n`);
  const shallow = path.join(gitDir, 'shallow');
  if (exists(shallow)) copy(shallow, path.join(dir, 'shallow'));
}

/** Fails if an object is missing. */
export async function setRefs(git: Git, refs: Readonly<Record<string, string>>): Promise<void> {
  const input = Object.entries(refs).map(([name, id]) => `update ${name} ${id}\n`);
  await git.run(['update-ref', '--stdin'], { input: input.join('') });
}
