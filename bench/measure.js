import { spawnSync } from 'node:child_process';

/** The seconds that a workload adds to every git connection. */
export const GIT_LATENCY = 0.3;

/** Runs a command that must succeed. Returns its output and the seconds that it took. */
export function run(command, options = {}) {
  const [program, ...args] = command;
  const started = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    ...options,
  });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) {
    throw new Error(`${command.join(' ').slice(0, 200)} failed:\n${error ?? stderr ?? ''}`);
  }
  return { seconds, stdout, stderr };
}

/** A function that runs the command, and returns its seconds. */
export function timed(command) {
  return () => run(command).seconds;
}

export function median(values) {
  const sorted = values.toSorted((one, other) => one - other);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}
