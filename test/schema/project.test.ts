import fs from 'node:fs';
import Ajv from 'ajv';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { formatOrigin } from '../../src/base/error.js';
import { KINDS } from '../../src/installers/kinds.js';
import { projectJsonSchema } from '../../src/schema/json-schema.js';
import { entriesIn, parseProject } from '../../src/schema/project.js';
import { PROJECT } from '../support/world.js';

const fitsSchema = new Ajv({ strict: false }).compile(projectJsonSchema(KINDS));

function read(text: string) {
  const file = parseProject(text, '/app/tue.yaml');
  return { ...file, ...entriesIn(file, { platform: { os: 'noble' }, kinds: KINDS }) };
}

function faultIn(text: string) {
  try {
    return read(text);
  } catch (error) {
    return `${formatOrigin(error.context.origin)}: ${error.message}`;
  }
}

it('reads version 1', () => {
  const text = fs.readFileSync(`${PROJECT}/test/fixtures/project-1.yaml`, 'utf8');
  expect(read(text)).toMatchObject({
    rosDistro: 'jazzy',
    targets: ['https://example.org/team/targets.git', './targets'],
    entries: [{ type: 'system', name: 'tree', origin: { line: 9, column: 11 } }],
    workspace: '.',
  });
  expect(fitsSchema(parse(text))).toBe(true);
});

it.each([
  ['', '1:1: the file is empty'],
  ['version: 2\nisolated: true', '1:10: the file has version 2'],
  ['targets: x', "1:1: 'install' is missing"],
  ['instal: []', "1:1: unknown key 'instal'"],
  ['install: a', "1:10: 'install' must be a list"],
  ['install: [a, ../b]', '1:14: install "../b" is not a target'],
  ['install: []\ntargets: --upload-pack=x', '2:10: targets "--upload-pack=x" is not a URL'],
  ['install: []\nros-distro: Jazzy', '2:13: ros-distro "Jazzy" is not'],
  ['install:\n- a\n- type: pipp\n  name: b', "3:9: unknown entry type 'pipp'"],
])('refuses %j at its place, as the JSON Schema does', (text, fault) => {
  expect(faultIn(text)).toContain(`/app/tue.yaml:${fault}`);
  expect(fitsSchema(parse(text))).toBe(false);
});

it.each([
  ['install: [a]\ninstall: [b]', "2:1: the key 'install' stands twice"],
  ['install: []\nworkspace: a/../..', '2:12: workspace "a/../.." is not a folder of the project'],
])('refuses %j', (text, fault) => {
  expect(faultIn(text)).toContain(`/app/tue.yaml:${fault}`);
});
