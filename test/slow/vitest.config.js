import path from 'node:path';
import { defineConfig } from 'vitest/config';
import usual from '../../vitest.config.js';

const root = path.resolve(import.meta.dirname, '../..');
const slow = { ...usual.test, root, exclude: [], testTimeout: 1_800_000, maxWorkers: '100%' };

export default defineConfig({
  test: {
    projects: [
      { test: { ...slow, name: 'all', env: { TEST_ALL: 'true' } } },
      {
        test: {
          ...slow,
          name: 'old-programs',
          include: [
            'test/installers/{checkout,pip/pip,pip/locked,pip/standby}.test.ts',
            'test/vcs/{transport,git/cache,git/upstream,git/listing}.test.ts',
            'test/run/local-work.test.ts',
            'test/features/pack/pack.test.ts',
            'test/features/{outdated/outdated,lock/submodules}.test.ts',
          ],
          setupFiles: [...slow.setupFiles, 'test/slow/old-programs.ts'],
          env: { TEST_ALL: 'true', TEST_OLD_PROGRAMS: `${root}/node_modules/.old-programs` },
        },
      },
    ],
  },
});
