import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseXml } from '@rgrove/parse-xml';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { buildErrorsIn } from '../../../src/features/ci/build-log.js';
import { junitXml } from '../../../src/features/ci/junit.js';
import { testsIn } from '../../../src/features/ci/test-reports.js';
import { writeFiles } from '../../support/write-files.js';

function verdictsIn(files: Record<string, string>) {
  const dir = fs.mkdtempSync(path.join(tmpdir(), 'tue-test-'));
  onTestFinished(() => fs.rmSync(dir, { recursive: true }));
  writeFiles(dir, files);
  return testsIn(dir).map(({ name, verdict }) => `${name} ${verdict}`);
}

function ctestReport(...tests: [name: string, status: string, completion: string][]) {
  const elements = tests.map(
    ([name, status, completion]) =>
      `<Test Status="${status}"><Name>${name}</Name><Results><NamedMeasurement name="Completion Status"><Value>${completion}</Value></NamedMeasurement></Results></Test>`,
  );
  return {
    'Testing/TAG': 'today\nExperimental\n',
    'Testing/today/Test.xml': `<Site><Testing>${elements.join('')}</Testing></Site>`,
  };
}

it('counts a test program once, unless CTest saw a failure that its own report lacks', () => {
  const report = (body) => `<testsuites><testsuite>${body}</testsuite></testsuites>`;
  const verdicts = verdictsIn({
    'test_results/arm/joints.gtest.xml': report(
      '<testcase name="bends"><failure>\x1b[31mtoo far</failure></testcase><testcase name="off" status="notrun"/>',
    ),
    'test_results/arm/leaks.gtest.xml': report('<testcase name="grips"/>'),
    ...ctestReport(['joints', 'failed', 'Completed'], ['leaks', 'failed', 'Completed']),
  });
  expect(verdicts).toEqual(['bends failed', 'off skipped', 'grips passed', 'leaks failed']);
});

it('takes half a report, a bare count and a missing program for failures, but not a skip', () => {
  const verdicts = verdictsIn({
    'test_results/arm/counted.xml': '<testsuite tests="1" failures="1"/>',
    'test_results/arm/crashed.xml': '<testsuites><testsuite',
    ...ctestReport(
      ['lost', 'notrun', 'Unable to find executable'],
      ['gpu', 'notrun', 'SKIP_RETURN_CODE=77'],
    ),
  });
  expect(verdicts).toEqual(['counted failed', 'crashed.xml failed', 'lost failed', 'gpu skipped']);
});

it("places the errors of compilers and CMake in the checkout, and others' errors nowhere", () => {
  const log = [
    '\x1b[1m/robot/arm/src/a.cpp:3:10: \x1b[31mfatal error: \x1b[0mb.h: No such file',
    '/robot/arm/src/a.cpp:9:1: warning: unused',
    '/usr/include/x.h:5: error: broken',
    'CMake Error at /usr/share/cmake/Find.cmake:9 (message):',
    '',
    '  Could not find',
    '  Eigen3',
    'Call Stack (most recent call first):',
    '  /usr/share/cmake/FindEigen.cmake:2 (include)',
    '  CMakeLists.txt:4 (find_package)',
  ];
  expect(buildErrorsIn([...log, ...log], '/robot', 'arm')).toEqual([
    { file: 'arm/src/a.cpp', line: 3, column: 10, message: 'b.h: No such file' },
    { message: '/usr/include/x.h:5: error: broken' },
    { file: 'arm/CMakeLists.txt', line: 4, message: 'CMake: Could not find Eigen3' },
  ]);
});

it('writes valid XML whatever a test is called and prints', () => {
  const text = fc.string({
    unit: fc.oneof(
      fc.constantFrom(...'<>&"\0\x1b\uffff'),
      fc.string({ unit: 'binary', maxLength: 1 }),
    ),
  });
  fc.assert(
    fc.property(text, text, (name, detail) => {
      const tests = [{ name, suite: name, verdict: 'failed', seconds: 1, detail }];
      const xml = junitXml({ name: 'arm', result: 'tests failed', tests, buildErrors: [] });
      expect(parseXml(xml).root.name).toBe('testsuites');
    }),
  );
});
