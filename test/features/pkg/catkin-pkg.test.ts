import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { expect, it } from 'vitest';
import { listFilesUnder } from '../../../src/host/files.js';
import { readPackages } from '../../../src/features/pkg/packages.js';
import { validate } from '../../../src/features/pkg/validate.js';
import { manifestIn } from '../../../src/ros/find-packages.js';
import { activeDependencies } from '../../../src/ros/manifest.js';
import { buildConstraints, packageOrder } from '../../../src/ros/order.js';
import { manifest } from '../../support/recipes.js';
import { CORPUS, needCorpus } from '../../support/shared.js';
import { world } from '../../support/world.js';

const reference = (version, dirs) =>
  JSON.parse(
    execFileSync('/usr/bin/python3', [`${import.meta.dirname}/reference.py`, version, ...dirs], {
      encoding: 'utf8',
      stdio: 'pipe',
    }),
  );
const errorsIn = (dir) =>
  validate(readPackages(dir)).filter(({ severity }) => severity === 'error');

it.for(['1', '2'])('agrees with catkin_pkg on the corpus, for ROS %s', (version, context) => {
  needCorpus(context);
  const root = path.join(CORPUS, 'manifests');
  const dirs = listFilesUnder(root)
    .filter((file) => path.basename(file) === 'package.xml')
    .map((file) => path.dirname(path.join(root, file)));
  expect(dirs).toHaveLength(150);
  const variables = { ROS_VERSION: version, ROS_PYTHON_VERSION: '3' };
  const { read, before } = reference(version, dirs);
  const ours = (dir) => {
    if (errorsIn(dir).length > 0) return null;
    const found = manifestIn(dir);
    const needs = activeDependencies(found, new Set(['normal', 'test', 'doc']), variables);
    return { name: found.name, dependencies: needs.map(({ name }) => name).sort() };
  };
  expect(Object.fromEntries(dirs.map((dir) => [dir, ours(dir)]))).toEqual(read);

  const packages = Object.keys(before).map((dir) => ({ dir, manifest: manifestIn(dir) }));
  const constraints = buildConstraints(packages, variables);
  const { order } = packageOrder(packages, variables);
  expect(order).toHaveLength(packages.length);
  for (const {
    dir,
    manifest: { name },
  } of packages) {
    expect(constraints.get(name).toSorted(), name).toEqual(before[dir]);
    expect(order.slice(0, order.indexOf(name)), name).toEqual(expect.arrayContaining(before[dir]));
  }
});

it('agrees with catkin_pkg on which faults make a manifest invalid, in each format', async () => {
  const w = await world({ empty: true });
  const additions = [
    '<name>b</name>',
    '<version>1.0.0</version>',
    '<export/><export/>',
    '<unknown/>',
    '<url kind="x">u</url>',
    '<url xml:lang="en">u</url>',
    '<author>x</author>',
    '<author email="">x</author>',
    '<maintainer>x</maintainer>',
    '<maintainer email="x@y">x</maintainer>',
    '<license> </license>',
    '<license file="L">MIT</license>',
    '<run_depend>b</run_depend>',
    '<exec_depend>b</exec_depend>',
    '<build_depend>a</build_depend>',
    '<build_depend><b/>b</build_depend>',
    '<build_depend condition="$A == 1">b</build_depend>',
    '<depend>b</depend><depend>b</depend>',
    '<depend>b</depend><exec_depend>b</exec_depend>',
    '<depend version_gt="1">b</depend><exec_depend>b</exec_depend>',
    '<build_depend>b</build_depend><test_depend>b</test_depend>',
    '<group_depend>g</group_depend>',
    '<group_depend>g</group_depend><member_of_group>g</member_of_group>',
    '<export><metapackage/></export>',
    '<open>',
  ];
  const changes = [
    ['>a<', '>A-b<'],
    ['>a<', '>_a<'],
    ['>a<', '><'],
    ['1.2.3', '1.2'],
    ['1.2.3', '01.2.3'],
    ['<version', '<version compatibility="1"'],
    ['For a test', ''],
    ['For a test', '<p/>'],
    [/<license.*/, ''],
    [/<maintainer.*/, ''],
    [/<description.*/, ''],
    ['<package', '<package x="1"'],
  ];
  const texts = [
    ...additions.map((one) => manifest('a', one)),
    ...changes.map(([from, to]) => manifest('a').replace(from, to)),
  ].flatMap((text) => [1, 2, 3].map((format) => text.replace('format="3"', `format="${format}"`)));
  w.write(Object.fromEntries(texts.map((text, index) => [`${index}/package.xml`, text])));
  const dirs = texts.map((_, index) => `${w.home}/${index}`);
  const { read } = reference('2', dirs);
  dirs.forEach((dir, index) =>
    expect(errorsIn(dir).length === 0, texts[index]).toBe(read[dir] !== null),
  );
});
