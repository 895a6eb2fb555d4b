import { expect, it } from 'vitest';
import { writeBundle } from '../../../src/features/deploy/bundle.js';
import { serve } from '../../support/server.js';
import { PROJECT, world } from '../../support/world.js';

it('installs a release whose checksum holds, and goes on to bootstrap; one that is damaged changes nothing', async () => {
  const w = await world({ empty: true });
  // To keep the tarball small, its runtime only passes on to this one.
  w.write({ node: `#!/bin/sh\nexec ${process.execPath} "$@"\n` });
  writeBundle(`${w.home}/tue-env-ts`, { node: `${w.home}/node` });
  const tarball = `tue-env-ts-1.0.0-linux-${await w.ok('dpkg --print-architecture')}.tar.gz`;
  await w.ok(
    `mkdir release; tar -czf release/${tarball} tue-env-ts; cd release; sha256sum * > SHA256SUMS; cp '${PROJECT}/scripts/install.sh' .; rm $WORLD/bin/{node,*tue*}`,
  );

  const server = await serve({
    '/SHA256SUMS': w.read('release/SHA256SUMS'),
    [`/${tarball}`]: 'damaged',
  });
  expect(await w.fails(`sh -s -- --from=${server.url} < release/install.sh`)).toContain(
    'does not match its checksum',
  );
  expect([w.list('.local/lib'), w.has('.bashrc')]).toEqual([[], false]);

  await w.ok(
    'for again in 1 2; do sh release/install.sh --ros-distro jazzy --create-virtualenv=false; done',
  );
  expect(await w.ok("bash -ic 'tue-env current; tue-status'")).toBe(
    'ros-jazzy\n0 repositories need no attention',
  );
});
