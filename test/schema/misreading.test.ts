import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeText } from '../../src/base/text.js';
import { KINDS } from '../../src/installers/kinds.js';
import { Checker, formatWarning, type Warning } from '../../src/schema/checker.js';
import { inventoryWarnings } from '../../src/schema/inventory.js';
import { parseJson } from '../../src/schema/json.js';
import { readLegacyDistro } from '../../src/schema/legacy-distro.js';
import { buildProfile } from '../../src/schema/profile.js';
import { parseRecipe } from '../../src/schema/recipe.js';
import { parseRepositorySettings } from '../../src/schema/repository.js';
import { readRosdep } from '../../src/schema/rosdep.js';
import { readDistribution, readIndex } from '../../src/schema/rosdistro.js';
import { parseWorkspaceFile } from '../../src/schema/workspace-file.js';
import { parseYaml } from '../../src/schema/yaml-file.js';
import { PROJECT, world } from '../support/world.js';

const NOBLE = { os: 'noble', rosDistro: 'jazzy' };
const readRecipe = (text: string) => parseRecipe(text, 'f', { platform: NOBLE, kinds: KINDS });
const warningsOf = (text: string) => readRecipe(text).warnings.map(formatWarning);
const faultAt = (line: number, message: RegExp) =>
  expect.objectContaining({
    message: expect.stringMatching(message),
    context: expect.objectContaining({ origin: expect.objectContaining({ line }) }),
  });

function dataWarnings(read, text: string) {
  const warnings: Warning[] = [];
  read(parseYaml(text, 'f', 'file'), warnings);
  return warnings.map(formatWarning);
}

describe('a recipe', () => {
  it('takes the last of a repeated key, as the original does, and names the one that is lost', () => {
    const text = '- type: pip\n  name: numpy\n  type: pip\n  name: scipy\n';
    expect(readRecipe(text).entries).toMatchObject([{ name: 'scipy' }]);
    expect(warningsOf(text)).toEqual([
      expect.stringMatching(/^f:4:3: 'name' is given twice.*line 2.*'-'/),
    ]);
  });

  it('finds a repeat at any depth, quoted or not, and says nothing where the values are equal', () => {
    expect(warningsOf('- {type: pip, default: {name: a, "name": b}}')).toEqual([
      expect.stringMatching(/^f:1:34:/),
    ]);
    const twice = '- type: pip\n  focal: &a {name: a}\n  default: {<<: *a}\n  default: {name: a}\n';
    expect(warningsOf(twice)).toEqual([]);
    expect(
      warningsOf('- &a {type: pip, name: a}\n- &b {<<: *a, name: b}\n- {<<: *a, <<: *b}'),
    ).toEqual([expect.stringMatching(/^f:3:12: '<<' is given twice/)]);
  });

  it.each(['Noble', 'NOBLE', 'nobel', 'ubuntu-noble'])(
    'names the branch %s, which it passes over',
    (name) => {
      const text = `- type: system\n  ${name}: {name: a}\n`;
      expect(() => readRecipe(text)).toThrow(faultAt(2, /not spelt 'noble'/));
      expect(readRecipe(`${text}  default: {name: b}`)).toMatchObject({
        entries: [{ name: 'b' }],
        warnings: [{ message: expect.stringContaining(name), origin: { line: 2 } }],
      });
    },
  );

  it("names a ROS distro in another case, and keeps quiet about other platforms' branches", () => {
    expect(warningsOf('- {type: ros, Jazzy: {source: null}, default: null}')).toEqual([
      expect.stringContaining("'Jazzy' is not taken"),
    ]);
    expect(warningsOf('- {type: pip, jammy: {name: a}, Focal: null, default: {name: b}}')).toEqual(
      [],
    );
  });

  it.each(['base', '[base]', '{file: base}'])(
    'does not take `extends: %s` for a branch',
    (value) => {
      expect(warningsOf(`- type: pip\n  extends: ${value}\n  default: {name: a}`)).toEqual([
        expect.stringMatching(/^f:2:3: the key 'extends' has no effect/),
      ]);
    },
  );

  it('refuses a tag that asks for another file, and reads a standard one', () => {
    expect(() => readRecipe('- type: pip\n  name: !include names')).toThrow(
      faultAt(2, /unknown YAML tag '!include'/),
    );
    expect(
      readRecipe('- {type: git, url: /a, version: !!float 1.10}').entries[0].source.version,
    ).toBe('1.10');
  });
});

it('names what a workspace file loses', () => {
  const said = (text: string) => {
    const all: string[] = [];
    parseWorkspaceFile(text, 'f', (message) => all.push(message));
    return all;
  };
  expect(
    said('repositories:\n  a: {type: git, url: /a}\n  a: {type: git, url: /b}\nExtends: base\n'),
  ).toEqual([
    expect.stringMatching(/^f:3:3: 'a' is given twice/),
    `f:4:1: the key "Extends" has no effect. Did you mean 'extends'?`,
  ]);
  expect(said('- git: {local-name: a, uri: /a}\n  git: {local-name: b, uri: /b}\n')).toEqual([
    expect.stringMatching(/^f:2:3: 'git' is given twice/),
  ]);
});

it("refuses a repository's settings where an install would go wrong, and notes the rest", () => {
  const read = (text: string) => parseRepositorySettings(text, 'f');
  expect(() => read('requires: 9\nrequires: 0.1\n')).toThrow(
    faultAt(2, /'requires' is given twice/),
  );
  expect(() => read('lint:\nextends: ../base\n')).toThrow(faultAt(2, /unknown key 'extends'/));
  const { warnings } = read('lint: {disable: [a]}\nlint:\n  Disable: [b]\nowner: us\n').checker;
  expect(warnings.map(({ origin }) => origin.line).sort()).toEqual([2, 3, 4]);
});

describe("ROS's data", () => {
  it.each([
    ['Ubuntu: [a]', 'Ubuntu'],
    ['ubuntu: {Noble: [a], "*": [b]}', 'Noble'],
    ['ubuntu: {Pip: [a]}', 'Pip'],
    ['ubuntu: {pip: {Packages: [a]}}', 'Packages'],
    ['debian: {trixie: {snap: [a]}}', 'snap'],
    ['ubuntu: {noble: {pip: {packages: [a], extends: b}}}', 'extends'],
  ])('names the key without effect in the rosdep rule %s', (rule, key) => {
    expect(dataWarnings(readRosdep, `key:\n  ${rule}`)).toEqual([
      expect.stringMatching(`^f:2:\\d+: the key "${key}"`),
    ]);
  });

  it('names the keys without effect in an index, a distribution and a legacy distro', () => {
    const readOne = (file, warnings) => readDistribution([file], warnings);
    const distribution =
      'type: distribution\nversion: 2\nextends: b\nrepositories:\n  a: {Release: {}, status: ok}\n';
    expect([
      ...dataWarnings(readIndex, 'type: index\nversion: 4\ndistributions: {}\nextends: other\n'),
      ...dataWarnings(readOne, distribution),
      ...dataWarnings(readLegacyDistro, 'release: r\nstacks:\nvariants:\n- a: {Extends: b}\n'),
    ]).toEqual(
      [
        /^f:4:1: .*"extends"/,
        /^f:3:1: .*"extends"/,
        /^f:5:7: .*'release'/,
        /^f:4:7: .*'extends'/,
      ].map((one) => expect.stringMatching(one)),
    );
  });

  it('says nothing about sound files', () => {
    const text = (name: string) =>
      fs.readFileSync(`${PROJECT}/test/fixtures/ros-data/${name}`, 'utf8');
    expect([
      ...dataWarnings(readRosdep, text('rosdep.yaml')),
      ...dataWarnings(readIndex, text('index.yaml')),
      ...dataWarnings(
        (file, warnings) => readDistribution([file], warnings),
        text('distribution.yaml'),
      ),
      ...dataWarnings(readLegacyDistro, text('legacy.rosdistro')),
    ]).toEqual([]);
  });
});

it('names an empty file, the line of broken JSON, and a value that is not UTF-8', () => {
  expect(() => dataWarnings(readRosdep, '# nothing\n')).toThrow('the file is empty');
  const readJson = () =>
    parseJson('{\n"a": 1,\n}', buildProfile, 'it', 'file', { origin: { file: 'f' } });
  expect(readJson).toThrow(faultAt(3, /not valid JSON/));
  const latin1 = decodeText(Buffer.from('variables:\n  MAP: /maps/café\n', 'latin1'));
  const checker = new Checker(parseYaml(latin1, 'f', 'file'), 'file');
  expect(() => checker.value([], buildProfile)).toThrow(faultAt(2, /not UTF-8/));
});

it('names the hosts and keys of an inventory that Ansible passes over', () => {
  const text =
    'all:\n  hosts: {a: {key: !vault x}}\n  hosts: {b: }\n  children:\n    lab: {Hosts: {c: }}\nextends: base\n';
  const warnings = inventoryWarnings(parseYaml(text, 'f', 'file', ['!vault']));
  expect(warnings.map(({ origin }) => origin.line)).toEqual([3, 5, 6]);
});

it('shows these messages in the commands, and mends the case of a selector', async () => {
  const w = await world();
  const forgotten = '- type: target\n  name: ros1\n  type: target\n  name: ros2\n';
  w.targets({
    top: forgotten,
    cased: '- type: ros\n  Jazzy: {source: null}\n  default: null\n',
    './.tue.yaml': 'owner: us\n',
    './.profiles/build/twice.yaml': 'cmake-args: [-DA=1]\ncmake-args: [-DB=1]\n',
  });
  w.write({
    'rules.yaml': 'key:\n  ubuntu: [a]\nkey:\n  debian: [a]\n',
    'hosts.yml': 'all:\n  Hosts: {}\n',
  });
  expect(await w.says('tue-get install top')).toMatch(/'name' is given twice.*top\/install.yaml:4/);
  expect(await w.says('tue targets add rules.yaml')).toMatch(
    /rules.yaml:3:1: 'key' is given twice/,
  );
  expect(await w.fails('tue make profiles')).toMatch(/twice.yaml:2/);
  expect(
    (await w.sh('tue deploy fleet -i hosts.yml --lock none --remote-env robot')).all,
  ).toContain('hosts.yml:2:3');
  expect(await w.says(`tue targets lint ${w.targetsDir} --fix`)).toMatch(
    /\.tue.yaml[^]*'owner' has no effect/,
  );
  expect(w.read(`${w.targetsDir}/cased/install.yaml`)).toContain('  jazzy: ');
  expect(w.read(`${w.targetsDir}/top/install.yaml`)).toBe(forgotten);
});
