import { workflowCommand } from '../base/github-commands.js';
import { formatOrigin } from '../base/error.js';
import { isError, type FileFinding } from '../base/finding.js';
import { groupBy } from '../base/graph.js';
import { plural, someOf } from '../base/text.js';
import { RULES } from '../features/targets/lint/rules/index.js';
import type { Effect } from '../features/targets/review/effect.js';
import type { Review } from '../features/targets/review/review.js';
import { paint, printable } from './style.js';

/** The report of a review. That of a lint has only the findings. */
export type Report = Pick<Review, 'findings'> & Partial<Review>;

const COLOURS = {
  approve: 'green',
  neutral: 'yellow',
  disapprove: 'red',
  warning: 'yellow',
  error: 'red',
} as const;

function tally({ findings }: Report): string {
  const errors = findings.filter(isError).length;
  return `${plural(errors, 'error')}, ${plural(findings.length - errors, 'warning')}`;
}

/** Merges the targets that change alike into one effect, which names them all. */
function grouped(effects: readonly Effect[] = []): Effect[] {
  const alike = groupBy(effects, ({ platforms, gained, lost }) =>
    JSON.stringify([platforms, gained, lost]),
  );
  const merged: Effect[] = [];
  for (const group of alike.values()) {
    const [first] = group;
    const names = group.map(({ target }) => target);
    if (first) merged.push({ ...first, target: someOf(names, 20) });
  }
  return merged;
}

function findingLine(finding: FileFinding): string {
  const { severity, message, rule } = finding;
  const place = printable(formatOrigin(finding));
  const label = paint(COLOURS[severity], severity);
  return `${place}: ${label}: ${printable(message)} ${paint('dim', `[${rule}]`)}`;
}

function effectLines({ target, platforms, gained, lost }: Effect): string[] {
  return [
    `${paint('bold', printable(target))} on ${platforms.join(', ')}`,
    ...gained.map((step) => paint('green', `  + ${printable(step)}`)),
    ...lost.map((step) => paint('red', `  - ${printable(step)}`)),
  ];
}

/** What a review has beyond its findings. */
function reviewLines({ effects, criteria = [] }: Report): string[] {
  const verdicts = criteria.map(({ recommendation, analyzer, rationale }) => {
    const label = paint(COLOURS[recommendation], recommendation.padEnd(10));
    return `${label} ${analyzer}: ${printable(rationale)}`;
  });
  return [...grouped(effects).flatMap(effectLines), ...verdicts];
}

function text(report: Report): string[] {
  const { findings, recommendation } = report;
  const fixable = findings.filter(({ fix }) => fix).length;
  const summary = [tally(report)];
  if (recommendation) summary.unshift(`Review: ${recommendation}`);
  if (fixable > 0) summary.push(`--fix mends ${fixable}`);
  return [...findings.map(findingLine), ...reviewLines(report), paint('bold', summary.join('; '))];
}

function markdownCell(content: string): string {
  return content
    .replace(/[\\`*_[\]|~#]/g, '\\$&')
    .replace(/[&<>@]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/\s+/g, ' ');
}

function markdownTable(head: string[], rows: string[][]): string[] {
  if (rows.length === 0) return [];
  const all = [head, head.map(() => '---'), ...rows.map((row) => row.map(markdownCell))];
  return ['', ...all.map((row) => `| ${row.join(' | ')} |`)];
}

function markdown(report: Report): string[] {
  const { findings, criteria = [], recommendation } = report;
  const title = recommendation ? `Review: ${recommendation}` : 'Lint';
  const criteriaRows = criteria.map((one) => [one.recommendation, one.analyzer, one.rationale]);
  const findingRows = findings.map((one) => [
    formatOrigin(one),
    one.severity,
    one.rule,
    one.message,
  ]);
  const effectRows = grouped(report.effects).map(({ target, platforms, gained, lost }) => [
    target,
    platforms.join(', '),
    gained.join(', '),
    lost.join(', '),
  ]);
  return [
    `## ${title} (${tally(report)})`,
    ...markdownTable(['Recommendation', 'Analyzer', 'Why'], criteriaRows),
    ...markdownTable(['Place', 'Severity', 'Rule', 'Finding'], findingRows),
    ...markdownTable(['Target', 'Platforms', 'Gains', 'Loses'], effectRows),
  ];
}

function github(report: Report): string[] {
  const commands = report.findings.map(({ severity, file, line, rule, message }) =>
    workflowCommand(severity, { file, line, title: rule }, message),
  );
  const review = reviewLines(report);
  if (review.length > 0) {
    const level = report.recommendation === 'disapprove' ? 'error' : 'notice';
    commands.push(workflowCommand(level, { title: 'Review' }, review.join('\n')));
  }
  return [...commands, tally(report)];
}

function sarif({ findings }: Report, version: string): string[] {
  const rules = [...new Set(findings.map(({ rule }) => rule))].map((id) => ({
    id,
    shortDescription: { text: RULES.find(({ name }) => name === id)?.summary ?? id },
  }));
  const results = findings.map(({ rule, severity, file, line, column, message }) => ({
    ruleId: rule,
    level: severity,
    message: { text: message },
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri: file.split('/').map(encodeURIComponent).join('/') },
          region: { startLine: line, startColumn: column },
        },
      },
    ],
  }));
  const log = {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'tue-env-ts', version, rules } }, results }],
  };
  return [JSON.stringify(log, undefined, 2)];
}

export const REPORT_FORMATS = {
  text,
  json: (report: Report): string[] => [JSON.stringify(report, undefined, 2)],
  markdown,
  github,
  sarif,
};
