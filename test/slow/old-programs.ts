// Set-up for the tests that run again with the git, Python and pip of Ubuntu 20.04.
import fs from 'node:fs';
import { beforeAll, beforeEach, expect } from 'vitest';
import { hasThrowawayRoot, World } from '../support/world.js';

const isInstalled = fs.existsSync(`${process.env.TEST_OLD_PROGRAMS}/bin`);

beforeAll(async () => {
  if (!isInstalled || !hasThrowawayRoot) return;
  const sample = new World('dev');
  try {
    await sample.enter();
    const versions = await sample.ok('git --version; /usr/bin/python3 -m pip --version');
    expect(versions).toMatch(/^git version 2\.25\..*\npip 20\.0\..*\(python 3\.8\)$/);
  } finally {
    await sample.leave();
  }
});

beforeEach(({ skip, task }) => {
  skip(
    !isInstalled,
    'scripts/setup --tests --slow takes the old programs from conda-forge, and needs micromamba',
  );
  skip(!hasThrowawayRoot, "only root can put the old programs in the place of the machine's");
  skip(task.name.includes('externally managed'), 'pip 20.0 knows no externally managed Python');
  skip(
    task.name.includes('only the wanted sub-dirs'),
    'before git 2.26, the tool clones a repository whole',
  );
});
