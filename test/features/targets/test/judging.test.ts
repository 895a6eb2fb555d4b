import { writeFile } from 'node:fs/promises';
import { expect, it } from 'vitest';
import { missingPrograms } from '../../../../src/features/targets/test/missing-programs.js';
import { setupFaults } from '../../../../src/features/targets/test/setup-faults.js';
import { withScratch } from '../../../../src/host/scratch.js';
import { named } from '../../../support/recipes.js';
import { world } from '../../../support/world.js';

it.each([
  ['sudo: tree: command not found', [3]],
  ['sh: 1: tree: not found', [3]],
  ['env: ‘tree’: No such file or directory', [3]],
  ['x: line 4: /usr/bin/sl: No such file or directory', [4]],
  ['./configure: line 9: /usr/bin/file: No such file or directory', []],
  ['bash: line 2: hash: tree: not found', []],
])('finds the lines of a script behind %j', (output, expected) =>
  withScratch(async (dir) => {
    await writeFile(
      `${dir}/install.bash`,
      '# tree\ncommand -v tree\nsudo tree -d\n/usr/bin/sl\n./configure\n',
    );
    expect(missingPrograms('', output, [dir]).map(({ origin }) => origin?.line)).toEqual(expected);
  }),
);

it.each([
  ['true', 'tue-setup-status 0\n\ntue-setup-done\n', []],
  ['[ -f x ] && source x', 'tue-setup-status 1\n\ntue-setup-done\n', []],
  ['return 1', 'tue-setup-status 1\n\ntue-setup-done\n', ['the setup file ends with status 1']],
  ['ls x; true', 'no x\ntue-setup-status 0\n\ntue-setup-done\n', ['the setup file prints errors']],
  ['kill $$', '', ['the setup file ends the shell']],
])('judges the setup file %j', (text, report, expected) =>
  withScratch(async (dir) => {
    await writeFile(`${dir}/setup`, text);
    const faults = setupFaults(`\ntue-setup-start ${dir}/setup\n${report}`);
    expect(faults.map(({ message }) => message)).toEqual(expected);
  }),
);

it('plans the targets that a change affects, without an environment', async () => {
  const w = await world({ empty: true });
  w.write({
    'team/low/install.yaml': named('system tree'),
    'team/high/install.yaml': named('target low'),
    'team/scripted/install.bash': 'tue-install-target high',
    'team/other/install.yaml': named('system sl'),
  });
  await w.ok('cd team; git init --quiet; git add .; git commit --quiet -m Start');
  expect(await w.ok('cd team; tue targets test --base HEAD')).toContain('affect no target');

  w.write({
    'team/low/install.yaml': '- type: system\n  noble: {name: tree}\n  default: {name: null}\n',
    'team/new/install.yaml': named('snap code'),
  });
  const { results } = await w.json('cd team; tue targets test -n --base HEAD --os noble trixie');
  expect(results.map(({ target, os, result }) => `${target} ${os} ${result}`)).toEqual([
    'high noble planned',
    'high trixie empty',
    'low noble planned',
    'low trixie empty',
    'new noble untestable',
    'new trixie untestable',
    'scripted noble planned',
    'scripted trixie planned',
  ]);
  expect(await w.fails('cd team; tue targets test hihg')).toContain("Did you mean 'high'?");
  expect(await w.fails('cd team; tue targets test --share ~', 2)).toContain('cannot be shared');
});
