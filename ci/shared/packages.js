// Asks `tue ci` about the packages of the checkout in the current folder.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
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

function nameIn(manifest) {
  const text = fs.readFileSync(manifest, 'utf8').replace(/<!--.*?-->/gs, '');
  return /<name>\s*(\S+?)\s*<\/name>/.exec(text)?.[1];
}

function namesUnder(dir) {
  const manifest = path.join(dir, 'package.xml');
  if (fs.existsSync(manifest)) return [nameIn(manifest)];
  return fs
    .readdirSync(dir, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.'))
    .flatMap((entry) => namesUnder(path.join(dir, entry.name)));
}

/** The known packages that a word stands for. Workflows for tue-env name folders, and not packages. */
export function packagesMeantBy(word, known) {
  if (known.includes(word)) return [word];
  const isFolder = fs.existsSync(`${word}/.`);
  const names = isFolder ? namesUnder(word) : [];
  return known.filter((name) => names.includes(name));
}
