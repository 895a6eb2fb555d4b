import path from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { TueError } from '../../src/base/error.js';
import { parseWorkspaceFile } from '../../src/schema/workspace-file.js';
import { PROJECT } from '../support/world.js';
import { readings } from './readings.js';

it.each([
  ['rosdistro', 'index.yaml', ['jazzy'], 3],
  [
    'rosdep',
    'rosdep.yaml',
    ['ubuntu:focal', 'ubuntu:jammy', 'ubuntu:noble', 'debian:bookworm', 'debian:trixie'],
    40,
  ],
  ['legacy', 'legacy.rosdistro', [], 7],
])("reads a %s file as ROS's own library does", async (kind, file, names, count) => {
  const { ours, theirs } = await readings(kind, `${PROJECT}/test/fixtures/ros-data/${file}`, names);
  expect(ours).toEqual(theirs);
  expect(Object.keys(ours)).toHaveLength(count);
});

it('reads .repos and .rosinstall alike', () => {
  const expected = [
    { localName: 'a/b', type: 'hg', url: 'https://example.org/b', version: '1.10' },
  ];
  const repos = 'repositories:\n  a/b/: {type: hg, url: "https://example.org/b", version: 1.10}';
  const rosinstall =
    '- other: {local-name: /opt}\n- hg: {local-name: a/b, uri: "https://example.org/b", version: 1.10}';
  for (const text of [repos, rosinstall])
    expect(parseWorkspaceFile(text, 'f')).toMatchObject(expected);
});

it.each([
  ['repositories:\n  ../a: {type: git, url: u}', 'not a folder inside'],
  ['repositories:\n  a: {type: cvs, url: u}', "unknown repository type 'cvs'"],
  ['repositories:\n  a: {type: git}', "'url' is missing"],
  ['- git: {local-name: a, uri: u}\n- svn: {local-name: ./a, uri: u}', "two repositories want 'a'"],
])('locates the fault in %j', (text, message) => {
  expect(() => parseWorkspaceFile(text, 'f')).toThrow(
    expect.objectContaining({
      message: expect.stringContaining(message),
      context: expect.objectContaining({ origin: expect.objectContaining({ line: 2 }) }),
    }),
  );
});

it('never lets a local name leave the workspace', () => {
  const outcome = (name) => {
    try {
      const [one] = parseWorkspaceFile(
        JSON.stringify([{ git: { 'local-name': name, uri: 'u' } }]),
        'f',
      );
      return path.resolve('/ws', one.localName).startsWith('/ws/');
    } catch (error) {
      return error instanceof TueError;
    }
  };
  fc.assert(fc.property(fc.string({ unit: fc.constantFrom('a', '.', '..', '/', ' ') }), outcome), {
    seed: 1,
  });
});
