import { writeFiles } from './files.js';

/** Writes targets t0 to tN. The first half is one chain, and the second a chain of diamonds. Returns the deepest. */
export function writeGraph(dir, size) {
  const half = size / 2;
  for (let index = 0; index < size; index++) {
    const steps = index < half ? [1] : [[1, 2], [2], [1]][(index - half) % 3];
    const entries = steps
      .filter((step) => index + step < size)
      .map((step) => `- type: target\n  name: t${index + step}\n`);
    writeFiles(dir, { [`t${index}/install.yaml`]: entries.join('') || '- type: empty\n' });
  }
  return `t${size - 1}`;
}
