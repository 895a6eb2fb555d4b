import { workflowCommand } from '../base/github-commands.js';
import { maskSecrets } from '../base/secrets.js';
import { plural } from '../base/text.js';
import type { CiPlan } from '../features/ci/plan.js';
import {
  countsOf,
  describeError,
  failedTestsOf,
  fullNameOf,
  type PackageResult,
} from '../features/ci/results.js';
import type { CiLog, Tested } from '../features/ci/tester.js';
import { paint, printable } from './style.js';
import { table, wrap } from './table.js';

/** A heading for each step. On GitHub the step's lines fold away under it. */
export function ciLog(write: (line: string) => void, isOnGithub: boolean): CiLog {
  return {
    line: (text) => write(maskSecrets(text)),
    async group(title, work) {
      write(isOnGithub ? workflowCommand('group', {}, title) : paint('bold', `==> ${title}`));
      try {
        return await work();
      } finally {
        if (isOnGithub) write(workflowCommand('endgroup', {}));
      }
    },
  };
}

export function selectionLines({ selection, own, tryBranches }: CiPlan): string[] {
  const { packages, reason } = selection;
  if (packages.length === 0) return ['No package has changed, so there is nothing to test.'];
  const count = `${packages.length} of ${plural(own.folders.size, 'package')}`;
  const lines = [`Selected ${count} (${printable(reason)}):`, ...wrap(packages, 2)];
  if (tryBranches.length > 0) {
    lines.push(`Branches to try in other repositories: ${printable(tryBranches.join(', '))}`);
  }
  return lines;
}

function safeLine(text: string): string {
  return printable(maskSecrets(text));
}

function failureLines(result: PackageResult): string[] {
  const errors = result.buildErrors.map(describeError);
  const tests = failedTestsOf(result).map((test) => `the test ${fullNameOf(test)} failed`);
  return [...errors, ...tests].map((text) => safeLine(`${result.name}: ${text}`));
}

/** What failed, and then the table of packages. */
export function resultLines({ results, dependencyErrors }: Tested): string[] {
  const failures = [
    ...dependencyErrors.map((one) => safeLine(`a dependency: ${describeError(one)}`)),
    ...results.flatMap(failureLines),
  ];
  const rows = results.map((one) => {
    const result = paint(one.result === 'passed' ? 'green' : 'red', one.result);
    return [one.name, result, countsOf(one)];
  });
  const heading = ['package', 'result', 'tests'].map((word) => paint('bold', word));
  return ['', ...failures, ...(failures.length > 0 ? [''] : []), ...table([heading, ...rows])];
}
