import { expect, it } from 'vitest';
import { manifest } from '../../../support/recipes.js';
import { withRobot } from '../../../support/site.js';
import { addSources } from '../../../support/workspace.js';

const SITE = 'tue targets site -o out --platform noble';
const indexOf = (w) => JSON.parse(w.read('out/index.json'));

it('describes source packages and repositories, and renders a README without its dangers', async () => {
  const w = await withRobot();
  await w.ok(
    'git -C dev/system/src/arm remote set-url origin https://hunter2@github.com/team/robot.git',
  );
  expect(await w.ok(`${SITE} --env dev`)).toContain('3 source packages and 1 repository');
  const { packages, repositories, installed } = indexOf(w);
  expect(packages[0]).toMatchObject({
    name: 'arm',
    version: '1.2.3',
    description: 'For a test',
    maintainers: [{ name: 'test', email: 'test@example.org' }],
    licenses: ['BSD', '<script>'],
    dependencies: [
      { name: 'hand', type: 'exec_depend', bound: '>=1.0' },
      { name: 'rostest', type: 'test_depend', condition: '$ROS_VERSION == 1' },
    ],
    readme: { file: 'arm/README.md' },
    repository: repositories[0].page,
    targets: ['ros-arm'],
  });
  expect(packages[2]).toMatchObject({ name: 'hand', dependants: ['arm'] });
  expect(installed['ros-arm']).toContain('ros-hand');
  expect(repositories).toMatchObject([
    { name: 'github.com/team/robot', packages: ['arm', 'finger', 'hand'] },
  ]);
  expect(w.read(`out/${repositories[0].page}`)).toContain('The &#60;b&#62;robot');

  const page = w.read('out/packages/arm.html');
  const readme = /<article.*<\/article>/s.exec(page)[0];
  expect(readme).toContain('<strong>lifts</strong>');
  expect(readme.match(/(?<=href=")[^"]*/g)).toEqual([
    'https://example.org/ci',
    '#readme-usage',
    `https://github.com/team/robot/blob/${repositories[0].commit}/arm/doc/notes.md`,
  ]);
  expect(readme.match(/<img[^,]*/g)).toEqual(['<img src="data:image/png;base64']);
  expect(page).not.toMatch(/<script>|<iframe|onerror|href="javascript/);
  expect(await w.ok('cat out/index.* out/*/*')).not.toContain('hunter2');
  expect(JSON.stringify([packages, repositories, page])).not.toContain(w.root);

  await w.ok(SITE);
  expect([indexOf(w).packages, w.list('out/packages')]).toEqual([undefined, []]);
  w.write({ 'out/packages/arm.html': 'mine' });
  expect(await w.fails(`${SITE} --env dev`)).toContain('arm.html is in the way');
});

it('lists what it cannot or may not read as problems, and still writes the site', async () => {
  const w = await withRobot();
  w.write({ 'secret.xml': manifest('hunter2') });
  addSources(w, {
    'broken/package.xml': '<package>',
    'climber/package.xml': manifest('../../index'),
    'large/package.xml': manifest('large'),
    'large/README.md': 'x'.repeat(600_000),
    'linked/README': '',
  });
  await w.ok(`cd dev/system/src; ln -s ~/secret.xml linked/package.xml; ln -s ~/secret.xml hand/README.md
    ln -s ../.git/config finger/README.md; cd; ${SITE} --env dev`);
  const problems = () =>
    Object.fromEntries(indexOf(w).packages.map(({ page, problems }) => [page, problems.join()]));
  expect(problems()).toEqual({
    'packages/-.-..-index.html': '',
    'packages/arm.html': '',
    'packages/broken.html': expect.stringContaining('package.xml, line 1: invalid XML'),
    'packages/finger.html': 'README.md: it leads to a hidden file',
    'packages/hand.html': 'README.md: it leads out of the repository',
    'packages/large.html': expect.stringContaining('too large'),
    'packages/linked.html': 'package.xml: it leads out of the repository',
  });
  expect(await w.ok('cat out/index.* out/*/*')).not.toContain('hunter2');

  await w.ok(`rm -rf dev/repos; ${SITE} --env dev`);
  expect(problems()['packages/arm.html']).toContain('Its folder is missing');
  expect(indexOf(w).repositories).toMatchObject([
    { problems: [expect.stringContaining('missing')] },
  ]);
});
