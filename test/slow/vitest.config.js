import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.js';

export default defineConfig({
  test: { ...usual.test, include: ['test/slow/**/*.test.ts'], exclude: [], testTimeout: 1_800_000, maxWorkers: 1 },
});
