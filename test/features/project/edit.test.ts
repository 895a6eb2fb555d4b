import { expect, it } from 'vitest';
import { editInstall } from '../../../src/features/project/edit.js';

const FILE = '/app/tue.yaml';
const ENTRY = '  - type: system # why\n    name: tree\n';

it.each([
  [
    'install:\n  - a # why\n\n# next\nworkspace: .\n',
    'install:\n  - a # why\n  - x\n\n# next\nworkspace: .\n',
  ],
  ['install:\r\n-   a\r\n', 'install:\r\n-   a\r\n-   x\r\n'],
  ['install:\r  - a\r', 'install:\r  - a\r  - x\r'],
  ['install:\n  - "a"', 'install:\n  - "a"\n  - x'],
  [`install:\n${ENTRY}    # end\n`, `install:\n${ENTRY}  - x\n    # end\n`],
  ['install: # none\nworkspace: .\n', 'install: # none\n  - x\nworkspace: .\n'],
  ['install: [] # none\n', 'install: [x] # none\n'],
  ['install: [ a, b ]\n', 'install: [ a, b, x ]\n'],
  ['install: [\n  a, # why\n]\n', 'install: [\n  a, # why\n  x,\n]\n'],
  ['{"install": ["a"]}', '{"install": ["a", x]}'],
])('adds a name to %j, and takes it out again', (before, after) => {
  expect(editInstall(before, FILE, { add: ['x', 'x'] })).toBe(after);
  expect(editInstall(after, FILE, { remove: ['x'] })).toBe(before);
});

it.each([
  ['install: [x, a, x, b]\n', 'install: [a, b]\n'],
  ['install:\n  # tools\n  - x # why\n  # more\n  - a\n', 'install:\n  # tools\n  # more\n  - a\n'],
  [`install:\n${ENTRY}  # more\n  - a\n`, 'install:\n  # more\n  - a\n'],
])('removes items from %j', (before, after) => {
  const remove = ['x', { type: 'system', name: 'tree' }];
  expect(editInstall(before, FILE, { remove })).toBe(after);
});

it.each(['null', '1.10', 'a#b', '*x', 'a,b'])('keeps the name %s a name', (name) => {
  const added = editInstall('install: [a]\n', FILE, { add: [name] });
  expect(added).toContain(name);
  expect(editInstall(added, FILE, { remove: [name] })).toBe('install: [a]\n');
});

it('refuses a list that it cannot edit', () => {
  const text = 'targets: &same [a]\ninstall: *same\n';
  expect(() => editInstall(text, FILE, { add: ['x'] })).toThrow('cannot be edited');
});
