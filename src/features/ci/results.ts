/** One test, from a JUnit report or from CTest. */
export interface TestCase {
  name: string;
  /** JUnit's `classname`. Empty for a test of CTest. */
  suite: string;
  verdict: 'passed' | 'failed' | 'skipped';
  seconds: number;
  /** For a failed test: what it says went wrong. */
  detail: string;
}

/** An error of a compiler or of CMake. */
export interface BuildError {
  /** Relative to the checkout. Absent for a file outside it. */
  file?: string;
  line?: number;
  column?: number;
  message: string;
}

export interface PackageResult {
  name: string;
  /** `not built` means that a package which it depends on failed to build. */
  result: 'passed' | 'tests failed' | 'build failed' | 'not built';
  tests: TestCase[];
  buildErrors: BuildError[];
  /** For `not built`: the package that failed to build, if it is one of the checkout. */
  blockedBy?: string;
}

export function describeError({ file, line, message }: BuildError): string {
  return file === undefined ? message : `${file}:${line}: ${message}`;
}

export function fullNameOf({ suite, name }: TestCase): string {
  return suite === '' ? name : `${suite}.${name}`;
}

export function failedTestsOf({ tests }: PackageResult): TestCase[] {
  return tests.filter(({ verdict }) => verdict === 'failed');
}

/** For example: 3 passed, 1 failed */
export function countsOf({ result, tests, blockedBy }: PackageResult): string {
  if (result === 'not built') return `needs ${blockedBy ?? 'a dependency that failed to build'}`;
  if (tests.length === 0) return result === 'passed' ? 'no tests' : '';
  const counts: string[] = [];
  for (const verdict of ['passed', 'failed', 'skipped']) {
    const { length } = tests.filter((test) => test.verdict === verdict);
    if (length > 0) counts.push(`${length} ${verdict}`);
  }
  return counts.join(', ');
}
