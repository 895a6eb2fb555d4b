import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.js';

export default defineConfig({
  test: { ...usual.test, exclude: [], env: { TEST_ALL: 'true' }, testTimeout: 1_800_000, maxWorkers: '100%' },
});
