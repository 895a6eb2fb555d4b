import path from 'node:path';
import { defineConfig } from 'vitest/config';
import usual from '../vitest.config.js';

/** The tests in these folders need no root, and start no program but Node, bash, git and those of every Debian system. */
const QUICK_FOLDERS = [
  'base',
  'schema',
  'resolver',
  'environment/targets',
  'features/query',
  'features/targets/authoring',
];

export default defineConfig({
  test: {
    ...usual.test,
    root: path.resolve(import.meta.dirname, '..'),
    include: ['test/*.test.ts', ...QUICK_FOLDERS.map((folder) => `test/${folder}/**/*.test.ts`)],
  },
});
