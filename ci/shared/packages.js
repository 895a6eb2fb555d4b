// Asks `tue ci` about the packages of the checkout in the current folder.
import { spawnSync } from 'node:child_process';
import path from 'node:path';

const tool = path.join(process.env.RUNNER_TEMP, 'tue-tool');

/** What `tue ci` selects with these flags. The environments of a self-hosted runner play no part. */
export function selectionWith(flags) {
  const args = [`${tool}/bin/tue.js`, 'ci', '--dry-run', '--json', ...flags];
  const { status, stdout } = spawnSync(process.execPath, args, {
    env: { ...process.env, TUE_DIR: `${tool}/no-environments`, TUE_ENV: '' },
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
  });
  if (status === 0) return JSON.parse(stdout);
  process.stderr.write(stdout ?? '');
  process.exit(1);
}

export function wordsOf(input = '') {
  return input.split(/\s+/).filter(Boolean);
}

/** The packages of a selection that a word stands for. Workflows for tue-env name folders. */
export function packagesMeantBy(word, { packages, folders }) {
  if (packages.includes(word)) return [word];
  const folder = path.join(word, '/');
  return packages.filter((name) => folder === './' || `${folders[name]}/`.startsWith(folder));
}
