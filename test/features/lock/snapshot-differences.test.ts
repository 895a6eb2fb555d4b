import { expect, it } from 'vitest';
import { shortfall } from '../../../src/features/lock/restore.js';
import { snapshotDifferences } from '../../../src/features/lock/snapshot-differences.js';
import { snapshot } from '../../../src/schema/snapshot.js';

const [A, B] = ['a'.repeat(40), 'b'.repeat(40)];

function held(clone: object, data: object = {}) {
  return snapshot.parse({
    requested: [],
    dependencies: [],
    targets: { url: null, commit: A, ...clone },
    layers: [{ name: 'team', url: null, commit: A, ...clone }],
    rosData: [{ name: 'rules', kind: 'rosdep', location: 'https://example.org/r.yaml', ...data }],
    sources: {},
  });
}

const full = held({ submodules: { lib: A } }, { checksum: 'c'.repeat(64) });
const namesIn = (differences) => differences.map(({ kind, name }) => `${kind} ${name}`);

it('finds nothing for an older lock, which has neither submodules nor checksums', () => {
  expect(snapshotDifferences(held({}), full)).toEqual([]);
});

it('names changed data, and the moved submodules of the targets and of a layer', () => {
  const found = held({ submodules: { lib: B } }, { checksum: 'd'.repeat(64) });
  expect(namesIn(snapshotDifferences(full, found))).toEqual([
    'ROS data rules',
    'submodule targets/lib',
    'submodule layer team/lib',
  ]);
});

it('fails a sync for a submodule that could not be cloned only if the sync is strict', () => {
  expect([shortfall(full, held({})).length, shortfall(full, held({}), true).length]).toEqual([
    0, 2,
  ]);
});

it.each(['../out', '/etc', 'a/../..'])('refuses the submodule path %s', (name) => {
  expect(() => held({ submodules: { [name]: A } })).toThrow('is not a path inside a repository');
});
