// Measures what isolated environments cost. Unlike run.js, it needs the network and no root.
// Usage: npm run bench:isolation -- [CODENAME]
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { median, run } from './measure.js';
import { printHeader, printRow } from './table.js';

const TUE = fileURLToPath(new URL('../bin/tue.js', import.meta.url));
const ROUNDS = 21;
const MOST_ENTRY_SECONDS = 0.1;

const [os = 'trixie'] = process.argv.slice(2);
const home = fs.mkdtempSync(path.join(tmpdir(), 'tue-bench-'));
const inherited = Object.entries(process.env).filter(([name]) =>
  /^(PATH|LANG)$|_proxy$/.test(name),
);
const env = { ...Object.fromEntries(inherited), HOME: home };
const tue = (...words) => run([process.execPath, TUE, ...words], { env, cwd: home }).seconds;
const create = (name, ...flags) => tue('env', 'init', name, path.join(home, name), ...flags);

function measureCreation() {
  const baseline = [create('first', '--isolated', '--os', os)];
  const ours = [create('second', '--isolated', '--os', os)];
  const row = { work: 'a second environment', baselineName: 'the first', limit: 1 / 5 };
  return printRow(row, { ours, baseline, other: [] });
}

function measureEntry() {
  create('plain');
  const samples = { ours: [], baseline: [], other: [] };
  for (let round = 0; round < ROUNDS; round++) {
    samples.ours.push(tue('run', 'second', '--', 'true'));
    samples.baseline.push(tue('run', 'plain', '--', 'true'));
  }
  const limit = 1 + MOST_ENTRY_SECONDS / median(samples.baseline);
  return printRow({ work: 'tue run, isolated', baselineName: 'tue run', limit }, samples);
}

try {
  printHeader({ hasOtherBuild: false });
  process.exitCode = [measureCreation(), measureEntry()].every(Boolean) ? 0 : 1;
} finally {
  const created = ['first', 'second'].filter((name) =>
    fs.existsSync(path.join(home, '.tue/user/envs', name)),
  );
  for (const name of created) tue('env', 'remove', '--purge', name);
  fs.rmSync(home, { recursive: true, force: true });
}
