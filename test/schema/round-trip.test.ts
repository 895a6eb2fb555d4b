import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { recipeText as newRecipeText } from '../../src/features/targets/authoring/new-target.js';
import { KINDS } from '../../src/installers/kinds.js';
import { recipeText, sourceEntry } from '../../src/ros/recipes.js';
import { parseRecipe } from '../../src/schema/recipe.js';
import { lockFormat1 } from '../../src/schema/lock.js';
import { historyEntry } from '../../src/schema/snapshot.js';
import { checkEntry, parseWorkspaceFile } from '../../src/schema/workspace-file.js';
import { formatEntries } from '../../src/features/workspace/file-text.js';
import { named, rosGit } from '../support/recipes.js';
import { world } from '../support/world.js';

const ODD = [
  'two words',
  'bräs',
  '腕',
  '-dash',
  '7',
  '1.10',
  '__proto__',
  'constructor',
  'null',
  "it's",
  'a: #b',
  '<<',
];

/** What a folder can be called. */
const folder = fc.oneof(
  fc.constantFrom(
    ...ODD,
    'no',
    '~',
    '*a',
    '!a',
    '[a',
    '```',
    '=',
    '0x1F',
    '1_000',
    '1:30',
    ' a',
    'a ',
  ),
  fc.string({ unit: 'grapheme', minLength: 1 }).filter((name) => !/^\.|[/\uFFFD]/.test(name)),
);
/** A user's file gives values without the spaces at their ends. */
const written = folder.filter((name) => name === name.trim());
const keyed = <Value>(values: fc.Arbitrary<Value>) =>
  fc.array(fc.tuple(folder, values)).map(Object.fromEntries);

it('reads back any lock and any run of the history', () => {
  const clone = { url: 'https://example.org/a.git', commit: 'a'.repeat(40) };
  fc.assert(
    fc.property(
      fc.array(folder),
      keyed(fc.constant(clone)),
      keyed(folder),
      (requested, sources, links) => {
        const snapshot = { requested, dependencies: [], targets: clone, layers: [], sources };
        const platform = { os: 'noble', architecture: 'amd64', rosDistro: null, rosVersion: null };
        const packages = { system: { 'g++:i386': '4:1~2' }, pip: { 7: '1!2' }, snap: {}, gem: {} };
        const locked = JSON.stringify({ version: 1, platform, ...snapshot, packages });
        expect(JSON.stringify(lockFormat1.parse(JSON.parse(locked)))).toBe(locked);
        const standing = { ...snapshot, links };
        const run = {
          version: 1,
          number: 1,
          time: '',
          command: '',
          succeeded: true,
          changes: [],
          scripts: [],
        };
        const stored = JSON.stringify({ ...run, before: standing, after: standing });
        expect(JSON.stringify(historyEntry.parse(JSON.parse(stored)))).toBe(stored);
      },
    ),
  );
});

it('reads back a workspace file with any local names, also as YAML 1.1', () => {
  fc.assert(
    fc.property(
      fc.uniqueArray(written, { minLength: 1 }),
      fc.constantFrom('repos', 'rosinstall'),
      (names, format) => {
        const entries = names.map((localName) =>
          checkEntry({ localName, type: 'git', url: `/${localName}` }, 'f'),
        );
        const text = formatEntries(entries, format);
        const pairs = (list) => list.map(({ localName, url }) => [localName, url]).sort();
        expect(pairs(parseWorkspaceFile(text, 'f'))).toEqual(
          names.map((name) => [name, `/${name}`]).sort(),
        );
        if (format === 'rosinstall')
          expect(parse(text, { version: '1.1' }).map(({ git }) => git['local-name'])).toEqual(
            names,
          );
      },
    ),
  );
});

it('reads back a generated recipe with any folder', () => {
  fc.assert(
    fc.property(written, fc.constantFrom(recipeText, newRecipeText), (name, write) => {
      const text = write([sourceEntry({ url: `/${name}` }, name)]);
      const source = { url: `/${name}`, 'sub-dir': name };
      expect(parseRecipe(text, 'f', { platform: { os: 'noble' }, kinds: KINDS })).toMatchObject({
        entries: [{ source }],
        warnings: [],
      });
    }),
  );
});

it('installs, locks, rolls back and syncs targets with odd names', async () => {
  const w = await world();
  const remote = w.remote('lib');
  const names = [...ODD, 'end '];
  w.targets(Object.fromEntries(names.map((name) => [name, named('target ros2')])));
  w.targets({
    'ros-__proto__': rosGit(remote.url, { path: `${w.dir}/repos/__proto__` }),
    "it's/setup": 'export SEEN=yes',
  });
  const all = [...names, 'ros-__proto__', 'ros1', 'ros2'].sort();
  await w.ok(
    `tue-get install ros2; tue-get install '*'; tue-get history; tue-get lock; tue-get check --lock`,
  );
  const locked = JSON.parse(w.read('dev/tue.lock'));
  expect([locked.requested, Object.keys(locked.sources)]).toEqual([all, ['__proto__']]);
  expect(await w.ok('tue env run -- printenv SEEN')).toBe('yes');
  await w.ok('tue-get rollback');
  expect(w.list('dev/.env/installed')).toEqual(['ros2']);
  await w.ok('tue-get sync; tue-get check --lock');
  expect(w.list('dev/.env/installed')).toEqual(all);
  expect(w.read('dev/.env/dependencies-on/ros2')).toContain('two words\n');
  await w.ok(
    `git -C dev/repos/__proto__ remote set-url origin 'ext::tunnel lib'; tue-get remove 7; tue-get history`,
  );
});
