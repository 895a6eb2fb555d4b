import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { maskSecrets } from '../../base/secrets.js';
import { writeAtomically } from '../../host/files.js';
import {
  countsOf,
  describeError,
  failedTestsOf,
  type PackageResult,
  type TestCase,
} from './results.js';

function escaped(text: string): string {
  return stripVTControlCharacters(maskSecrets(text))
    .replace(/[^\P{Cc}\n\t]|[\ufffe\uffff]/gu, '')
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A failure without a failed test gets a test of its own, so that no viewer shows it as green. */
function testsOf(result: PackageResult): TestCase[] {
  if (result.result === 'passed' || failedTestsOf(result).length > 0) return result.tests;
  const errors = result.buildErrors.map(describeError);
  const detail = [`${result.result} ${countsOf(result)}`.trim(), ...errors].join('\n');
  const name = result.result === 'tests failed' ? 'test' : 'build';
  return [...result.tests, { name, suite: '', verdict: 'failed', seconds: 0, detail }];
}

function caseXml({ name, suite, verdict, seconds, detail }: TestCase, packageName: string): string {
  const names = `name="${escaped(name)}" classname="${escaped(suite || packageName)}"`;
  const start = `    <testcase ${names} time="${seconds}"`;
  if (verdict === 'passed') return `${start}/>`;
  if (verdict === 'skipped') return `${start}><skipped/></testcase>`;
  const [message = ''] = detail.split('\n');
  return `${start}><failure message="${escaped(message)}">${escaped(detail)}</failure></testcase>`;
}

export function junitXml(result: PackageResult): string {
  const tests = testsOf(result);
  const count = (verdict: TestCase['verdict']): number =>
    tests.filter((test) => test.verdict === verdict).length;
  const counts = `tests="${tests.length}" failures="${count('failed')}" errors="0" skipped="${count('skipped')}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<testsuites>',
    `  <testsuite name="${escaped(result.name)}" ${counts}>`,
    ...tests.map((test) => caseXml(test, result.name)),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}

/** One report for each package, with the tests of all its frameworks. */
export function writeJunit(dir: string, results: readonly PackageResult[]): void {
  for (const result of results) {
    writeAtomically(path.join(dir, `TEST-${result.name}.xml`), junitXml(result));
  }
}
