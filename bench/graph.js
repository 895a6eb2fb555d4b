// How time and memory grow with the number of targets.
import path from 'node:path';
import { writeFiles } from './files.js';
import { run, timed } from './measure.js';

const ALLOWED_MEGABYTES = 300;

/** How far ahead the dependencies of a target lie, for the top, the left and the right of a diamond. */
const DIAMOND = [[1, 2], [2], [1]];

const PEAK_KILOBYTES = `
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)`;

/** Writes targets t0 to tN. The first half is one chain, and the second a chain of diamonds. */
function writeGraph(dir, size) {
  const half = size / 2;
  for (let index = 0; index < size; index++) {
    const distances = index < half ? [1] : DIAMOND[(index - half) % DIAMOND.length];
    const entries = distances
      .filter((distance) => index + distance < size)
      .map((distance) => `- type: target\n  name: t${index + distance}\n`);
    writeFiles(dir, { [`t${index}/install.yaml`]: entries.join('') || '- type: empty\n' });
  }
}

/** Installs a graph in an environment of its own. Returns the commands to measure. */
function installGraph(size) {
  const name = `graph${size}`;
  const dir = path.join(process.env.HOME, name);
  const targets = `${dir}-targets`;
  writeGraph(targets, size);
  run(['tue-env', 'init', name, dir, `--targets-url=${targets}`, '--create-virtualenv=false']);
  const tueGet = (...words) => ['tue-get', ...words, '--env', name];
  run(tueGet('install', 't0'));
  return {
    plan: tueGet('install', 't0', '--dry-run'),
    dep: tueGet('dep', 't0'),
    why: tueGet('why', `t${size - 1}`),
  };
}

function megabytesOf(command) {
  return Number(run(['python3', '-c', PEAK_KILOBYTES, ...command]).stdout) / 1024;
}

export function graph() {
  const large = installGraph(10_000);
  const small = installGraph(1000);
  return Object.entries(large).flatMap(([name, command]) => {
    const work = `${name}, 10,000 targets`;
    const time = {
      work,
      ours: timed(command),
      baselineName: '1,000 targets',
      baseline: timed(small[name]),
      rounds: 7,
      limit: 12,
    };
    const memory = {
      work,
      ours: () => megabytesOf(command),
      baselineName: 'the memory allowed',
      baseline: () => ALLOWED_MEGABYTES,
      rounds: 1,
      limit: 1,
      unit: 'MB',
    };
    return [time, memory];
  });
}
