import { homedir } from 'node:os';
import path from 'node:path';
import { cacheDir } from '../../host/paths.js';
import type { Host, Variables } from '../../host/process.js';
import { objectCacheDir } from '../../vcs/git/object-cache.js';

function userCacheDir({ XDG_CACHE_HOME }: Variables): string {
  return XDG_CACHE_HOME || path.join(homedir(), '.cache');
}

function pipCacheDir(variables: Variables): string {
  return path.resolve(variables.PIP_CACHE_DIR || path.join(userCacheDir(variables), 'pip'));
}

/** Every folder where a run may cache. GitLab can keep such a folder only inside the checkout. */
export function cacheDirsOf(variables: Variables): string[] {
  const ccache = variables.CCACHE_DIR || path.join(userCacheDir(variables), 'ccache');
  return [cacheDir(), pipCacheDir(variables), path.resolve(ccache)];
}

/** The folders that make the next run faster, if a job keeps them. */
export async function foldersWorthCaching(host: Host): Promise<string[]> {
  const folders = [objectCacheDir(), pipCacheDir(host.variables)];
  if (!host.which('ccache')) return folders;
  const { status, stdout } = await host.attempt(['ccache', '--get-config', 'cache_dir']);
  return status === 0 ? [stdout.trim(), ...folders] : folders;
}
