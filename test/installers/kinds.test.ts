// Follows "Add a kind" of docs/architecture.md in a copy of the project.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { cases, slow } from '../support/cases.js';
import { named } from '../support/recipes.js';
import { PROJECT, world } from '../support/world.js';

const COPIED = ['assets', 'bin', 'scripts', 'shell', 'src', 'package.json', 'tsconfig.json'];
const STICKER = fs.readFileSync(`${PROJECT}/test/fixtures/made-up-kind/sticker.ts`, 'utf8');
let copy: string;

beforeAll(async () => {
  copy = fs.mkdtempSync(path.join(tmpdir(), 'tue-test-'));
  for (const name of COPIED) {
    fs.cpSync(path.join(PROJECT, name), path.join(copy, name), { recursive: true });
  }
  fs.symlinkSync(`${PROJECT}/node_modules`, `${copy}/node_modules`);
  fs.writeFileSync(`${copy}/src/installers/sticker.ts`, STICKER);
  const table = `${copy}/src/installers/kinds.ts`;
  const listed = fs.readFileSync(table, 'utf8').replace('  dpkg,\n', '  dpkg,\n  sticker,\n');
  fs.writeFileSync(table, `import { sticker } from './sticker.js';\n${listed}`);
  await execa(process.execPath, ['scripts/build.js'], { cwd: copy });
});

afterAll(() => fs.rmSync(copy, { recursive: true, force: true }));

it('plans, installs, locks, checks and purges a kind that only the table knows', async () => {
  const w = await world();
  const tue = `${copy}/bin/tue.js`;
  w.targets({
    laptop: named('sticker robot turtle@2'),
    'laptop/install.bash': 'tue-install-sticker-now star; test -f ~/stickers/star || exit 1',
  });
  w.write({ 'stickers/own': '1' });

  const plan = await w.json(`${tue} get install laptop --dry-run`);
  expect(plan.packages.sticker).toEqual(['robot', 'turtle@2']);
  expect(await w.says(`${tue} get install laptop --dry-run`)).toContain('Stick on 2 stickers');
  expect(w.list('stickers')).toEqual(['own']);

  expect(await w.says(`${tue} get install laptop`)).toContain('installed 3 stickers');
  expect(w.list('stickers')).toEqual(['own', 'robot', 'star', 'turtle']);

  await w.ok(`${tue} get lock; ${tue} get check --lock`);
  const { packages } = await w.json(`${tue} get lock`);
  expect(packages.stickers).toEqual({ robot: '1', star: '1', turtle: '2' });

  w.write({ 'stickers/robot': '7' });
  expect(await w.fails(`${tue} get check --lock`)).toContain('robot is at 7, not 1');
  await w.ok(`${tue} get sync`);
  expect(w.read('stickers/robot')).toBe('1');

  await w.ok(`${tue} get remove laptop --purge --yes`);
  expect(w.list('stickers')).toEqual(['own']);
});

it('knows that kind in lint, the schema and the catalogue, and reads a lock without it', async () => {
  const w = await world();
  const tue = `${copy}/bin/tue.js`;
  w.targets({ plain: '', laptop: named('sticker robot'), faulty: named('sticker no!') });
  await w.ok(`tue-get install plain; tue-get lock; ${tue} get check --lock; ${tue} get sync`);

  const findings = await w.fails(`${tue} targets lint ${w.targetsDir}`);
  expect(findings).toContain('is not the name of a sticker');
  expect(await w.ok(`${tue} targets schema`)).toContain('"sticker-now"');
  await w.ok(`${tue} targets site ${w.targetsDir} --output site`);
  expect(JSON.stringify(JSON.parse(w.read('site/index.json')))).toContain(
    '{"kind":"sticker","name":"robot"}',
  );
});

slow(
  'compiles that kind, but not with a part missing, nor a kind that the table lacks',
  async () => {
    const parts = [...STICKER.slice(STICKER.indexOf('export const')).matchAll(/^ {2}(\w+).*\n/gm)];
    expect(parts.length).toBeGreaterThan(8);
    for (const [line, part] of parts) {
      const at = STICKER.lastIndexOf(line);
      const without = STICKER.slice(0, at) + STICKER.slice(at + line.length);
      fs.writeFileSync(`${copy}/src/installers/without-${part}.ts`, without);
    }
    const unlisted = STICKER.replaceAll('sticker', 'badge');
    fs.writeFileSync(`${copy}/src/installers/badge.ts`, unlisted);

    const checked = cases(['src/installers/(kinds|sticker|badge|without-)'], ['src/']).join('|');
    const checker = `${import.meta.dirname}/type-errors.js`;
    const { stdout } = await execa(process.execPath, [checker, checked], { cwd: copy });
    const blamed = new Set(stdout.match(/^src\/[^:]+/gm));
    const expected = ['kinds', ...parts.map(([, part]) => `without-${part}`)];
    expect(blamed).toEqual(new Set(expected.map((name) => `src/installers/${name}.ts`)));
    expect(stdout).toContain("Property 'badge' is missing");
  },
);
