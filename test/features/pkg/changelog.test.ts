import fs from 'node:fs';
import { expect, it } from 'vitest';
import { headingsIn, withSections } from '../../../src/features/pkg/changelog-text.js';
import { manifest } from '../../support/recipes.js';
import { world } from '../../support/world.js';

const section = (title: string, body: string, sign = '-') =>
  `${title}\n${sign.repeat(title.length)}\n${body}\n\n`;
const TOP = section('Changelog for package forthcoming_news', '', '^');
const RELEASED = section('1.2.3 (2025-01-01)', '* Old');
const namesIn = (text: string) => headingsIn(text).map(({ name }) => name);

it.each([
  '1.3.0 (forthcoming)',
  '1.3.0 - FORTHCOMING',
  'Forthcoming (1.3.0)',
  '[Forthcoming]',
  'Unreleased',
  'v1.3.0 (unreleased)',
  '1.3.0 (TBD)',
  '1.3.0 (2026-XX-XX)',
])('takes %s for the open section, under any rule and with any line ending', (title) => {
  for (const sign of '-="`')
    for (const ending of ['\n', '\r\n', '\r']) {
      const text = (body: string) =>
        (TOP + section(title, body, sign) + RELEASED).replaceAll('\n', ending);
      const added = withSections(text('* Contributors: Anna'), [
        { title: 'Forthcoming', commits: [{ author: 'Ann', subject: 'New' }] },
      ]);
      expect(added).toBe(text('* New\n* Contributors: Anna, Ann'));
    }
});

it('takes no old release and no subsection for the open section', () => {
  const below = section('Forthcoming removals', '* x', '~') + section('1.0.0 (unreleased)', '* y');
  expect(namesIn(TOP + RELEASED + below)).toEqual(['1.2.3', '1.0.0']);
  expect(namesIn(`Title\n^^^^^\n${RELEASED}`)).toEqual(['1.2.3']);
});

it('releases a numbered open section as catkin_tag_changelog does, and refuses what it cannot write', async () => {
  const w = await world({ empty: true });
  const open = section('1.3.0 (forthcoming)', '* By Zoë');
  const file = 'a/CHANGELOG.rst';
  w.write({ 'a/package.xml': manifest('a'), [file]: TOP + open + RELEASED });
  await w.ok(`cd a; git init -q; git add .; git commit -qm Old; git tag 1.2.3
    touch new; git add .; git commit -qm New --author 'Şule <test@example.org>'; tue pkg changelog; cp -r . ../theirs
    tue pkg version --bump minor; tue pkg changelog --release; cd ../theirs; catkin_tag_changelog --bump minor`);
  expect(w.read(file)).toBe(w.read('theirs/CHANGELOG.rst'));
  expect(w.read(file)).toMatch(
    /^1\.3\.0 \(\d{4}-.*\n-+\n\* New\n\* Contributors: Şule\n\* By Zoë\n/m,
  );

  const latin1 = Buffer.from(TOP + open + RELEASED, 'latin1');
  w.write({ [file]: latin1 });
  expect(await w.fails('tue pkg changelog a')).toMatch(
    /CHANGELOG.rst:7: .*cannot hold the character 'Ş'/,
  );
  expect(fs.readFileSync(`${w.home}/${file}`)).toEqual(latin1);

  w.write({ [file]: TOP + section('Forthcoming', '* x') + open + RELEASED });
  expect(await w.fails('tue pkg changelog a --release')).toMatch(
    /CHANGELOG.rst:9: .*not the first section/,
  );
});
