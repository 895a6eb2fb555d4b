import { isFile } from '../../host/files.js';
import type { Host, RunOptions } from '../../host/process.js';
import { plainPath } from '../shared/tree.js';
import { lazyFetchOf, readClone } from './clone-state.js';
import type { Git } from './git.js';

export async function canCloneSparsely(host: Host): Promise<boolean> {
  const { default: semver } = await import('semver');
  const { stdout } = await host.run(['git', '--version']);
  const version = semver.coerce(stdout);
  return version !== null && semver.gte(version, '2.26.0');
}

/** Starts no process, so it is also true for a clone that was sparse once. */
export function maybeSparse(git: Git): boolean {
  return isFile(`${git.dir}/.git/info/sparse-checkout`);
}

/** The folders that a run has added to one sparse clone. */
export class SparseFolders {
  private readonly added = new Set<string>();

  /** Makes a sparse clone hold the folder too. Any other clone holds it already. */
  async add(git: Git, folder: string, access: RunOptions): Promise<void> {
    if (this.added.has(folder) || !maybeSparse(git)) return;
    this.added.add(folder);
    const { stdout } = await git.attempt(['config', '--bool', 'core.sparseCheckout']);
    if (stdout.trim() !== 'true') return;
    const name = plainPath(folder);
    const options = { ...access, ...lazyFetchOf(await readClone(git)) };
    if (name === '.') await git.run(['sparse-checkout', 'disable'], options);
    else await git.run(['sparse-checkout', 'add', '--stdin'], { ...options, input: `${name}\n` });
  }
}
