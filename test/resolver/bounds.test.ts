import { expect, it } from 'vitest';
import { manifest, named, rosGit } from '../support/recipes.js';
import { world } from '../support/world.js';

it('warns where a source package is outside the bound of a manifest that needs it', async () => {
  const w = await world();
  const needing = (name, version) =>
    w.remote(name, {
      'package.xml': manifest(name, `<depend version_gte="${version}">base</depend>`),
    }).url;
  w.targets({
    'ros-base': rosGit(w.remote('base', { 'package.xml': manifest('base') }).url),
    'ros-fits': rosGit(needing('fits', '1.2')),
    'ros-ahead': rosGit(needing('ahead', '1.10')),
  });
  const { notes } = await w.json('tue-get install ros-fits ros-ahead --dry-run');
  expect(notes).toEqual([
    {
      level: 'warning',
      target: 'ros-ahead',
      message: expect.stringMatching(
        /^needs base >=1.10, and its source has version 1.2.3 \(\S+package.xml:8\)$/,
      ),
    },
  ]);
});

it('takes the dependencies of a folder from an underlay where that has built them', async () => {
  const w = await world();
  w.write({
    'under/install/setup.bash': '',
    'under/install/share/merged/package.xml': manifest('merged'),
    'under/install/apart/share/apart/package.xml': manifest('apart'),
    'ws/app/package.xml': manifest('app', 'merged', 'apart', 'absent'),
  });
  w.targets({ 'ros-merged': named('system t-merged'), absent: '' });
  await w.ok('tue-env underlay add ~/under');
  expect((await w.json('tue-get install --deps-of ws --dry-run')).requested).toEqual(['absent']);
});
