import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/slow/**', 'test/roots/**'],
    setupFiles: ['test/support/seed.ts'],
    // Most tests wait for real programs; these bounds only catch one that hangs.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: '150%',
  },
});
