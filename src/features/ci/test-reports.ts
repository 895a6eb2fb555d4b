// Reads the reports that a package's tests leave in its build folder.
import path from 'node:path';
import { parseXml, XmlElement } from '@rgrove/parse-xml';
import { isFile, listDirectory, listFilesUnder, readText } from '../../host/files.js';
import type { TestCase } from './results.js';

/** Test programs print colour codes and other characters into their reports that XML forbids. */
// eslint-disable-next-line no-control-regex
const NOT_XML = /\x1b\[[\d;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f]|&#x0*(?:[0-8bcef]|1[\da-f]);/gi;

function childrenOf(element: XmlElement | undefined, ...names: string[]): XmlElement[] {
  const children = element?.children.filter((child) => child instanceof XmlElement) ?? [];
  return children.filter(({ name }) => names.includes(name));
}

function textOf(element: XmlElement | undefined, name: string): string {
  return childrenOf(element, name)[0]?.text.trim() ?? '';
}

function failure(name: string, detail: string): TestCase {
  return { name, suite: '', verdict: 'failed', seconds: 0, detail };
}

/** A test that crashed may leave half a report. That counts as a failure, as it does in colcon. */
function readReport(file: string, read: (root: XmlElement) => TestCase[]): TestCase[] {
  try {
    const { root } = parseXml((readText(file) ?? '').replace(NOT_XML, ''));
    return root ? read(root) : [];
  } catch (error) {
    const why = error instanceof Error ? error.message : '';
    return [failure(path.basename(file), `the report cannot be read: ${why}`)];
  }
}

function junitCase(element: XmlElement): TestCase {
  const { name = '', classname = '', time, status } = element.attributes;
  const test = { name, suite: classname, seconds: Number(time) || 0, detail: '' };
  const problems = childrenOf(element, 'failure', 'error');
  if (problems.length > 0) {
    const details = problems.map(({ text, attributes }) => text.trim() || attributes.message);
    return { ...test, verdict: 'failed', detail: details.join('\n') };
  }
  // GoogleTest marks a disabled test with this status.
  const isSkipped = status === 'notrun' || childrenOf(element, 'skipped').length > 0;
  return { ...test, verdict: isSkipped ? 'skipped' : 'passed' };
}

function junitCases(element: XmlElement): TestCase[] {
  if (element.name === 'testcase') return [junitCase(element)];
  return childrenOf(element, 'testsuite', 'testcase').flatMap(junitCases);
}

/** Some reports only count their failures. The report's own name then stands for the test. */
function junitTests(file: string): TestCase[] {
  return readReport(file, (root) => {
    const tests = junitCases(root);
    const counted = Number(root.attributes.failures ?? 0) + Number(root.attributes.errors ?? 0);
    if (!(counted > 0) || tests.some(({ verdict }) => verdict === 'failed')) return tests;
    return [...tests, failure(path.basename(file, '.xml'), '')];
  });
}

function ctestCase(element: XmlElement): TestCase {
  const [results] = childrenOf(element, 'Results');
  const measured = (name: string): string => {
    const all = childrenOf(results, 'NamedMeasurement');
    const found = all.find(({ attributes }) => attributes.name === name);
    return textOf(found, 'Value');
  };
  const seconds = Number(measured('Execution Time')) || 0;
  const test = { name: textOf(element, 'Name'), suite: '', seconds, detail: '' };
  if (element.attributes.Status === 'passed') return { ...test, verdict: 'passed' };
  // A test whose program is missing has not run either, and is a failure.
  const isSkipped = /^(SKIP_|Disabled)/.test(measured('Completion Status'));
  if (isSkipped) return { ...test, verdict: 'skipped' };
  const [output] = childrenOf(results, 'Measurement');
  return { ...test, verdict: 'failed', detail: textOf(output, 'Value') };
}

function ctestCases(buildDir: string): TestCase[] {
  const [tag = ''] = (readText(path.join(buildDir, 'Testing/TAG')) ?? '').split('\n');
  const file = path.join(buildDir, 'Testing', tag, 'Test.xml');
  if (tag === '' || !isFile(file)) return [];
  return readReport(file, (site) => {
    const [testing] = childrenOf(site, 'Testing');
    return childrenOf(testing, 'Test').map(ctestCase);
  });
}

/** ament and catkin write JUnit reports under `test_results`. colcon writes that of pytest. */
function junitFilesIn(buildDir: string): string[] {
  const resultsDir = path.join(buildDir, 'test_results');
  const files = listFilesUnder(resultsDir).map((file) => path.join(resultsDir, file));
  if (listDirectory(buildDir).includes('pytest.xml')) files.push(path.join(buildDir, 'pytest.xml'));
  return files.filter((file) => file.endsWith('.xml')).sort();
}

export function testsIn(buildDir: string): TestCase[] {
  const reports = junitFilesIn(buildDir).map((file) => ({
    name: path.basename(file),
    tests: junitTests(file),
  }));
  // ament runs each test program through CTest, and the program's own report has the details.
  const isInReport = (test: TestCase): boolean =>
    reports.some(({ name, tests }) => {
      const agrees = test.verdict !== 'failed' || tests.some(({ verdict }) => verdict === 'failed');
      return name.startsWith(`${test.name}.`) && agrees;
    });
  const others = ctestCases(buildDir).filter((test) => !isInReport(test));
  return [...reports.flatMap(({ tests }) => tests), ...others];
}
