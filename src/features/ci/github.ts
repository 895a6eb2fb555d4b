// What `tue ci` adds to a job on GitHub Actions: annotations, and the job's summary.
import path from 'node:path';
import { workflowCommand } from '../../base/github-commands.js';
import { maskSecrets } from '../../base/secrets.js';
import { isFile } from '../../host/files.js';
import { isInside } from '../../host/paths.js';
import type { CiPlan } from './plan.js';
import {
  countsOf,
  describeError,
  failedTestsOf,
  fullNameOf,
  type BuildError,
  type TestCase,
} from './results.js';
import type { Tested } from './tester.js';

type Place = Pick<BuildError, 'file' | 'line' | 'column'>;

const MOST_DETAIL_LINES = 30;

function shortDetail({ detail }: TestCase): string {
  return detail.split('\n').slice(-MOST_DETAIL_LINES).join('\n');
}

/** GoogleTest and pytest name the failed assertion as `FILE:LINE`. Otherwise, the manifest stands in. */
function placeOfTest({ detail }: TestCase, root: string, folder: string): Place {
  for (const [, file = '', line] of detail.matchAll(/^(\S[^:\n]*):(\d+)\b/gm)) {
    const whole = path.resolve(root, folder, file);
    const isOwn = isInside(whole, root) && isFile(whole);
    if (isOwn) return { file: path.relative(root, whole), line: Number(line) };
  }
  return { file: path.join(folder, 'package.xml') };
}

/** GitHub shows each line beside the file that it names. */
export function annotationsFor(tested: Tested, { checkout, own }: CiPlan): string[] {
  const annotation = ({ file, line, column }: Place, title: string, message: string): string =>
    workflowCommand('error', { file, line, col: column, title }, maskSecrets(message));
  const annotations = tested.dependencyErrors.map((error) =>
    annotation(error, 'A dependency failed to build', error.message),
  );
  for (const result of tested.results) {
    const folder = own.folders.get(result.name) ?? '';
    for (const error of result.buildErrors) {
      annotations.push(annotation(error, `${result.name} failed to build`, error.message));
    }
    for (const test of failedTestsOf(result)) {
      const message = `${fullNameOf(test)} failed\n${shortDetail(test)}`.trim();
      const place = placeOfTest(test, checkout.root, folder);
      annotations.push(annotation(place, `A test of ${result.name} failed`, message));
    }
  }
  return annotations;
}

/** Names and output come from the code under test, so they must not become markup. */
function asText(text: string): string {
  return maskSecrets(text).replace(/[&<>|*`[\]\\\n]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export function summaryFor({ results, dependencyErrors }: Tested, { selection }: CiPlan): string {
  if (results.length === 0) return '### tue ci\n\nNo package has changed.\n';
  const lines = ['### tue ci', '', `Selected: ${asText(selection.reason)}.`, ''];
  lines.push('| package | result | tests |', '| --- | --- | --- |');
  for (const result of results) {
    const mark = result.result === 'passed' ? '✅' : '❌';
    lines.push(`| ${result.name} | ${mark} ${result.result} | ${countsOf(result)} |`);
  }
  const errors = [...dependencyErrors, ...results.flatMap(({ buildErrors }) => buildErrors)];
  if (errors.length > 0) lines.push('', ...errors.map((one) => `- ${asText(describeError(one))}`));
  for (const result of results) {
    for (const test of failedTestsOf(result)) {
      const title = `<summary>${result.name}: ${asText(fullNameOf(test))}</summary>`;
      lines.push('', `<details>${title}<pre>${asText(shortDetail(test))}</pre></details>`);
    }
  }
  return `${lines.join('\n')}\n`;
}

export function failureSummary(messages: readonly string[]): string {
  const items = messages.map((message) => `- ${asText(message)}\n`);
  return `### tue ci\n\n❌ No package was tested:\n\n${items.join('')}`;
}
