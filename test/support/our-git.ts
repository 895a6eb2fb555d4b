import { execFileSync } from 'node:child_process';
import { world } from './world.js';

const GIT = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();

/** A world with the first git on the tests' own PATH, so that an older git can be tried. Its calls are noted. */
export async function worldWithOurGit() {
  const w = await world();
  w.program('git', `exec '${GIT}' "$@"`);
  return w;
}
