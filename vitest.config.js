import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/slow/**', 'test/roots/**'],
    setupFiles: ['test/support/seed.ts'],
    // A new process for each file would load vitest and the libraries again.
    isolate: false,
    unstubEnvs: true,
    // Most tests wait for real programs; these bounds only catch one that hangs.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // A worker often waits, so there are more workers than cores. Vitest caps a percentage at 100%.
    maxWorkers: availableParallelism() * 2,
  },
});
