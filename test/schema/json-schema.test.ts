import fs from 'node:fs';
import Ajv from 'ajv';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { KINDS } from '../../src/installers/kinds.js';
import { recipeJsonSchema } from '../../src/schema/json-schema.js';
import { parseRecipe } from '../../src/schema/recipe.js';
import { CORPUS, needCorpus } from '../support/shared.js';
import { PROJECT, world } from '../support/world.js';

const validate = new Ajv({ strictTypes: false }).compile(recipeJsonSchema(KINDS));
const read = (text) =>
  parseRecipe(text, 'install.yaml', {
    platform: { os: 'noble', rosDistro: 'jazzy' },
    kinds: KINDS,
  });
const KEY =
  'type: apt-key-source-now, key-file: /k.gpg, repo-url: "https://h/r", source-file: r.list';

it.each([
  '',
  '- type: empty',
  '- {type: system-now, name: cmake tmux}',
  '- {type: target, name: 2048}',
  '- {type: pip, noble: {name: a}, focal: null, default: {name: null}}',
  '- {type: git, url: "git@h:a.git", version: 1.10, path: null}',
  '- {type: ros, jazzy: {source: {type: system, name: PCL}}, default: {source: null}}',
  '- {type: catkin, source: {type: git, url: u, sub-dir: "", version: 1234567}}',
  '- {type: ros-remove-source, source: {type: git, url: u, eol: 2030-01-01, version: x}}',
  '- {type: ppa, name: "ppa:Team/Stable"}',
  `- {${KEY}, key-url: "HTTPS://h/k", key-fingerprint: 12345678, include-distribution: false}`,
])('takes, as the installer does: %s', (text) => {
  expect(read(text).warnings).toEqual([]);
  expect(validate(parse(text)), JSON.stringify(validate.errors)).toBe(true);
});

it.each([
  'type: system',
  '- name: a',
  '- {type: sytem, name: a}',
  '- {type: git-now, url: u}',
  '- {type: system}',
  '- {type: system, nmae: a}',
  '- {type: system, name: null}',
  '- {type: system, name: [a, b]}',
  '- {type: system, noble: a}',
  '- {type: system, noble: {nmae: a}}',
  '- {type: target, name: a/b}',
  '- {type: ppa, name: team/stable}',
  '- {type: git, url: "EXT::sh"}',
  '- {type: ros, source: {type: git}}',
  '- {type: ros, source: {type: git, url: u, subdir: a}}',
  '- {type: catkin, source: {type: system, name: a}}',
  '- {type: ros-remove-source, source: {type: git, url: u}}',
  `- {${KEY}, key-url: h/k, key-fingerprint: 12345678}`,
])('refuses, as the installer does: %s', (text) => {
  expect(() => read(text)).toThrow();
  expect(validate(parse(text))).toBe(false);
});

function refusedIn(dir) {
  const files = fs
    .readdirSync(dir)
    .map((name) => `${dir}/${name}/install.yaml`)
    .filter(fs.existsSync);
  expect(files.length).toBeGreaterThan(5);
  return files.filter(
    (file) => !validate(parse(fs.readFileSync(file, 'utf8'), { uniqueKeys: false, merge: true })),
  );
}

it('takes the built-in recipes', () => expect(refusedIn(`${PROJECT}/targets`)).toEqual([]));

it('refuses only those recipes of the corpus that the installer has a complaint about', (context) => {
  needCorpus(context);
  const hasComplaint = (file) =>
    ['noetic', 'jazzy'].some((rosDistro) => {
      try {
        return (
          parseRecipe(fs.readFileSync(file, 'utf8'), file, {
            platform: { os: 'noble', rosDistro },
            kinds: KINDS,
          }).warnings.length > 0
        );
      } catch {
        return true;
      }
    });
  const refused = refusedIn(`${CORPUS}/targets`);
  expect(refused).toContain(`${CORPUS}/targets/ros-pybind11_vendor/install.yaml`);
  expect(refused.filter((file) => !hasComplaint(file))).toEqual([]);
});

it('is printed whole', async () => {
  const w = await world({ empty: true });
  expect(await w.json('tue targets schema')).toEqual(recipeJsonSchema(KINDS));
});
