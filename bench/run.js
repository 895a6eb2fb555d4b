// Measures this package against plain tools, side by side in the sandbox. See docs/performance.md.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { median, run } from './measure.js';

const USUAL_ROWS = [
  'install',
  'update',
  'offline',
  'start',
  'lint',
  'status',
  'make',
  'shell',
  'graph',
];
const ROWS = [...USUAL_ROWS, 'fleet'];
const USAGE = `Usage: npm run bench -- [ROW...] [--compare PROGRAM] [--rounds N]

  ROW                ${ROWS.join(', ')}; by default all but fleet
  --compare PROGRAM  another tue-get, whose 'update' is timed on the same environment
  --rounds N         how many times to time the first install (default 1)`;
const LATENCY = '0.3';
const root = fileURLToPath(new URL('..', import.meta.url));
const sandbox = path.resolve(root, '../shared/tools/sandbox');

function stop(message, status) {
  console.error(message);
  process.exit(status);
}

function readArguments() {
  const options = {
    compare: { type: 'string' },
    rounds: { type: 'string', default: '1' },
    help: { type: 'boolean' },
  };
  try {
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    if (values.help) stop(USAGE, 0);
    const unknown = positionals.find((name) => !ROWS.includes(name));
    if (unknown !== undefined) throw new Error(`there is no row '${unknown}'`);
    if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error('--rounds takes a number from 1 up');
    const compare = values.compare && path.resolve(process.env.INIT_CWD ?? '.', values.compare);
    if (compare) fs.accessSync(compare, fs.constants.X_OK);
    return {
      rows: positionals.length > 0 ? positionals : USUAL_ROWS,
      rounds: Number(values.rounds),
      compare,
    };
  } catch (error) {
    return stop(`${error.message}\n\n${USAGE}`, 2);
  }
}

/** A new sandbox with this package and an empty environment. Returns the function that runs a task in it. */
function newSandbox(scratch) {
  const box = path.join(fs.mkdtempSync(`${scratch}/`), 'box');
  run([sandbox, 'create', box, '--platform', 'focal-noetic']);
  fs.mkdirSync(path.join(box, 'bin'));
  const { bin } = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
  for (const [name, file] of Object.entries(bin))
    fs.symlinkSync(path.join(root, file), path.join(box, 'bin', name));
  const inside = (task, given = {}) => {
    const command = ['node', path.join(root, 'bench/inside.js'), task, JSON.stringify(given)];
    return JSON.parse(run([sandbox, 'run', box, '--latency', LATENCY, '--', ...command]).stdout);
  };
  inside('prepare');
  return inside;
}

function printLine(cells) {
  const widths = [28, 9, 19, 9, 6, 12, 6];
  console.log(
    cells
      .map((cell, index) => cell.padEnd(widths[index] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

function printRow({ work, against, limit, unit = 's', ours, theirs }) {
  const short = (number) => `${Number(number.toPrecision(3))}`;
  const amount = (samples) => `${short(median(samples))} ${unit}`;
  const ratio = median(ours) / median(theirs);
  const each = ours.map((sample, index) => sample / theirs[index]);
  const range = each.length > 1 ? `${short(Math.min(...each))}-${short(Math.max(...each))}` : '';
  printLine([
    work,
    amount(ours),
    against,
    amount(theirs),
    short(ratio),
    range,
    ...(limit ? [short(limit), ratio <= limit ? 'met' : 'MISSED'] : []),
  ]);
  if (ratio > limit) process.exitCode = 1;
}

function measure({ rows, rounds, compare }, scratch) {
  printLine(['work', 'takes', 'against', 'takes', 'ratio', 'range', 'limit']);
  let inside;
  if (rows.includes('install')) {
    const row = {
      work: 'first install of tue-dev',
      against: 'the floor',
      limit: 1.5,
      ours: [],
      theirs: [],
    };
    for (let round = 0; round < rounds; round++) {
      inside = newSandbox(scratch);
      const other = newSandbox(scratch);
      const { seconds, ...brought } = inside('install');
      row.ours.push(seconds);
      row.theirs.push(other('floor', brought));
    }
    printRow(row);
  } else {
    inside = newSandbox(scratch);
    if (rows.some((name) => name !== 'graph' && name !== 'fleet')) inside('install');
  }
  // The other tue-get may change the environment, so its row comes last.
  const rest = ROWS.filter((name) => name !== 'install' && rows.includes(name));
  for (const name of rest.toSorted((one, other) => (one === 'update') - (other === 'update')))
    inside(name, { compare }).forEach(printRow);
}

const request = readArguments();
if (!fs.existsSync(sandbox))
  stop(`The benchmark needs the sandbox and its corpus, and ${sandbox} is not there.`, 1);
if (process.getuid() !== 0) stop('The sandbox mounts overlays, so the benchmark needs root.', 1);
if (
  request.rows.includes('update') &&
  !process.env.PATH.split(':').some((dir) => fs.existsSync(`${dir}/vcs`))
)
  stop("The row 'update' needs vcs: apt-get install vcstool", 1);
if (request.rows.includes('fleet') && !['/usr/sbin/sshd', '/usr/bin/ansible'].every(fs.existsSync))
  stop("The row 'fleet' needs sshd and Ansible: apt-get install openssh-server ansible-core", 1);
const scratch = fs.mkdtempSync(path.join(tmpdir(), 'tue-bench-'));
try {
  measure(request, scratch);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
