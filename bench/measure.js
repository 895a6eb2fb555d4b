import { spawnSync } from 'node:child_process';

/** Runs a command that must succeed. Returns its output and the seconds that it took. */
export function run([program, ...args], options = {}) {
  const started = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    ...options,
  });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0)
    throw new Error(
      `${[program, ...args].join(' ').slice(0, 200)} failed:\n${error ?? stderr ?? ''}`,
    );
  return { seconds, stdout, stderr };
}

export const timed = (command, options) => () => run(command, options).seconds;

/** Samples both sides in turn, after one round that warms the caches, so that other load falls on both alike. */
export function inTurns(rounds, ours, theirs) {
  const samples = Array.from({ length: rounds + 1 }, () => [ours(), theirs()]).slice(1);
  return { ours: samples.map(([one]) => one), theirs: samples.map(([, other]) => other) };
}

export function median(values) {
  const sorted = values.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
