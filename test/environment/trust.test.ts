import fs from 'node:fs';
import { expect, it } from 'vitest';
import { projectAt } from '../../src/environment/project.js';
import { trustFileOf, trustOf, trustProject } from '../../src/environment/trust.js';
import { trustRecord } from '../../src/schema/trust.js';
import { hostIn, syncedProject } from '../support/synced-project.js';
import { PROJECT, world } from '../support/world.js';

it('ends with each change to what activation runs, and with no other change', async () => {
  const w = await world({ empty: true });
  const project = await syncedProject(w, 'p', 'export A=1');
  const host = hostIn(w);
  for (const [change, expected] of [
    ["printf '# Notes\\ninstall: [top, more]\\ntargets: [targets]\\n' > tue.yaml", 'trusted'],
    ['echo 1 > src/code; echo 1 > .tue/built; mkdir targets/top/__pycache__', 'trusted'],
    ['git init -q; git add .', 'trusted'],
    ['echo "export A=2" > targets/top/setup', 'target-files-changed'],
    ['echo 1 > targets/common.bash', 'target-files-changed'],
    [
      'ln -s ../src targets/linked; ln -s .. targets/up; ln -s / targets/root',
      'target-files-changed',
    ],
    ['echo 2 > src/code', 'target-files-changed'],
    ['git add -f .tue/built', 'environment-committed'],
    ['echo 2 > .tue/built; git add -f .tue/built', 'environment-committed'],
    [
      "printf 'targets: .\\ninstall: []\\n' > tue.yaml; mkdir own; echo 1 > own/setup",
      'targets-changed',
    ],
    ['echo 3 > src/code', 'trusted'],
    ['echo 2 > own/setup', 'target-files-changed'],
    ['mv .tue/trust ../old; mkdir .tue/trust; touch .tue/trust/guess', 'replaced'],
  ]) {
    await w.ok(`cd p; ${change}`);
    expect(await trustOf(project, host), change).toBe(expected);
    await trustProject(project, host);
  }
});

it('belongs to the real folder: a link has it, and a copy does not', async () => {
  const w = await world({ empty: true });
  await syncedProject(w, 'p', '');
  await w.ok('ln -s p link; cp -a p copy');
  expect(await trustOf(projectAt(`${w.home}/link`), hostIn(w))).toBe('trusted');
  expect(await trustOf(projectAt(`${w.home}/copy`), hostIn(w))).toBe('untrusted');
});

it('is given, shown and taken back by tue env trust, and stores no token', async () => {
  const w = await world({ empty: true });
  w.write({ 'p/tue.yaml': 'targets: https://me:s3cret@example.org/t.git\ninstall: []\n' });
  await w.ok('tue env trust p --dry-run');
  expect(w.list('p')).toEqual(['tue.yaml']);
  expect(await w.ok('cd p; git init -q; tue env trust; git status --short')).toMatch(
    /now trusted\n.*'tue sync'.*\n\?\? tue.yaml$/,
  );
  hostIn(w);
  expect(w.read(trustFileOf(projectAt(`${w.home}/p`)))).not.toContain('s3cret');
  expect(await w.json('tue env trust p --status')).toMatchObject({ trusted: true });
  expect(await w.fails('tue env trust p --revoke > /dev/null; tue env trust p --status')).toBe(
    `The project in ${w.home}/p is not trusted`,
  );
});

it('reads format 1', () => {
  const text = fs.readFileSync(`${PROJECT}/test/fixtures/trust-1.json`, 'utf8');
  expect(trustRecord.parse(JSON.parse(text)).dir).toBe('/home/robot/arm');
});
