import { groupBy } from '../base/graph.js';
import { plural, someOf } from '../base/text.js';
import type { Finding } from '../features/targets/lint/lint.js';
import { RULES } from '../features/targets/lint/rules/index.js';
import type { Effect } from '../features/targets/review/effect.js';
import type { Review } from '../features/targets/review/review.js';
import { paint, printable } from './style.js';

/** A lint's is a review's with only the findings. */
export type Report = Pick<Review, 'findings'> & Partial<Review>;

const COLOURS = {
  approve: 'green',
  neutral: 'yellow',
  disapprove: 'red',
  warning: 'yellow',
  error: 'red',
} as const;

function tally({ findings }: Report): string {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  return `${plural(errors, 'error')}, ${plural(findings.length - errors, 'warning')}`;
}

/** Targets that change alike stand together. */
function grouped(effects: readonly Effect[] = []): Effect[] {
  const alike = groupBy(effects, ({ platforms, gained, lost }) =>
    JSON.stringify([platforms, gained, lost]),
  );
  return [...alike.values()].flatMap((same) =>
    same.slice(0, 1).map((first) => ({
      ...first,
      target: someOf(
        same.map(({ target }) => target),
        20,
      ),
    })),
  );
}

function placeOf({ file, line, column }: Finding): string {
  return [file, line, ...(column === undefined ? [] : [column])].join(':');
}

function text(report: Report): string[] {
  const { findings, criteria = [], recommendation } = report;
  const fixable = findings.filter(({ fix }) => fix).length;
  return [
    ...findings.map(
      (one) =>
        `${printable(placeOf(one))}: ${paint(COLOURS[one.severity], one.severity)}: ${printable(one.message)} ${paint('dim', `[${one.rule}]`)}`,
    ),
    ...grouped(report.effects).flatMap(({ target, platforms, gained, lost }) => [
      `${paint('bold', printable(target))} on ${platforms.join(', ')}`,
      ...gained.map((one) => paint('green', `  + ${printable(one)}`)),
      ...lost.map((one) => paint('red', `  - ${printable(one)}`)),
    ]),
    ...criteria.map(
      (one) =>
        `${paint(COLOURS[one.recommendation], one.recommendation.padEnd(10))} ${one.analyzer}: ${printable(one.rationale)}`,
    ),
    paint(
      'bold',
      `${recommendation ? `Review: ${recommendation}; ` : ''}${tally(report)}${fixable > 0 ? `; --fix mends ${fixable}` : ''}`,
    ),
  ];
}

function markdown(report: Report): string[] {
  const { findings, criteria = [], recommendation } = report;
  const plain = (some: string): string =>
    some
      .replace(/[\\`*_[\]|~#]/g, '\\$&')
      .replace(/[&<>@]/g, (one) => `&#${one.charCodeAt(0)};`)
      .replace(/\s+/g, ' ');
  const table = (head: string[], rows: string[][]): string[] =>
    rows.length > 0
      ? [
          '',
          ...[head, head.map(() => '---'), ...rows.map((row) => row.map(plain))].map(
            (row) => `| ${row.join(' | ')} |`,
          ),
        ]
      : [];
  return [
    `## ${recommendation ? `Review: ${recommendation}` : 'Lint'} (${tally(report)})`,
    ...table(
      ['Recommendation', 'Analyzer', 'Why'],
      criteria.map((one) => [one.recommendation, one.analyzer, one.rationale]),
    ),
    ...table(
      ['Place', 'Severity', 'Rule', 'Finding'],
      findings.map((one) => [placeOf(one), one.severity, one.rule, one.message]),
    ),
    ...table(
      ['Target', 'Platforms', 'Gains', 'Loses'],
      grouped(report.effects).map((one) => [
        one.target,
        ...[one.platforms, one.gained, one.lost].map((list) => list.join(', ')),
      ]),
    ),
  ];
}

/** GitHub's workflow commands, with its escapes, so that no text can become a command of its own. */
function github(report: Report): string[] {
  const data = (some: string): string => some.replace(/[%\r\n]/g, encodeURIComponent);
  const property = (some: string): string => data(some).replace(/[:,]/g, encodeURIComponent);
  const rest = text({ ...report, findings: [] }).slice(0, -1);
  return [
    ...report.findings.map(
      ({ severity, file, line, rule, message }) =>
        `::${severity} file=${property(file)},line=${line},title=${property(rule)}::${data(message)}`,
    ),
    ...(rest.length > 0
      ? [
          `::${report.recommendation === 'disapprove' ? 'error' : 'notice'} title=Review::${data(rest.join('\n'))}`,
        ]
      : []),
    tally(report),
  ];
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
