// The report of `tue-get outdated` as lines.
import { groupBy } from '../base/graph.js';
import { maskSecrets } from '../base/secrets.js';
import { lines, plural, someOf } from '../base/text.js';
import type { Outdated, Remark, Report, Subject } from '../features/outdated/report.js';
import { shortRevision } from '../vcs/source.js';
import { paint, printable, type Style } from './style.js';
import { table } from './table.js';

const MOST_COMMITS = 20;

/** Upstream chooses subjects and branch names, so they may be made to disturb a terminal. */
function safe(text: string): string {
  return maskSecrets(printable(text)).replace(/[\n\t]+/g, ' ');
}

function titleOf({ kind, name }: Subject): string {
  if (kind !== 'targets') return safe(`${kind === 'data' ? 'ROS data' : kind} ${name}`);
  return name === 'targets' ? 'the targets' : safe(`layer ${name}`);
}

function shortened(version: string): string {
  const isRevision = /^([0-9a-f]{40,}$|revid:)/.test(version);
  const commitInUrl = /^git\+.*@([0-9a-f]{40,})/.exec(version)?.[1];
  return safe(isRevision ? shortRevision(version) : (commitInUrl?.slice(0, 7) ?? version));
}

function changeOf({ current, newest }: Outdated): string {
  return `${shortened(current)} -> ${shortened(newest)}`;
}

function repositoryLines(one: Outdated): string[] {
  const { follows, commits = [], notes = [] } = one;
  const count = commits.length > 0 ? plural(commits.length, 'new commit') : undefined;
  const facts = [follows && safe(follows), count].filter(Boolean).join(', ');
  const shown = commits
    .slice(0, MOST_COMMITS)
    .map(({ commit, subject }) => `${paint('dim', shortened(commit))} ${safe(subject)}`);
  const hidden = commits.length - shown.length;
  if (hidden > 0) shown.push(`and ${hidden} more, which --json lists`);
  const remarks = notes.map((note) => paint('yellow', `note: ${safe(note)}`));
  return [
    `${paint('bold', titleOf(one))}  ${changeOf(one)}${facts && `  (${facts})`}`,
    ...[...remarks, ...shown].map((line) => `  ${line}`),
  ];
}

function outdatedLines(outdated: readonly Outdated[]): string[] {
  const packages = outdated.filter(({ commits }) => commits === undefined);
  const named = packages.filter(({ dependency }) => !dependency);
  const dependencies = packages.filter(({ dependency }) => dependency);
  const rows = [...named, ...dependencies].map((one) => {
    return [titleOf(one), changeOf(one), one.dependency ? paint('dim', '(dependency)') : ''];
  });
  const repositories = outdated.filter(({ commits }) => commits !== undefined);
  return [...repositories.flatMap(repositoryLines), ...table(rows)];
}

/** One line for all subjects of a kind with the same message. */
function remarkLines(remarks: readonly Remark[]): string[] {
  const groups = groupBy(remarks, ({ kind, name, message }) => {
    return JSON.stringify([kind, kind === 'targets' && name, message]);
  });
  return [...groups.values()].flatMap(([first, ...others]) => {
    if (!first) return [];
    const name = someOf([first, ...others].map((one) => one.name));
    return `${titleOf({ ...first, name })}: ${safe(first.message)}`;
  });
}

function section(style: Style, title: string, content: readonly string[]): string[] {
  return content.length > 0 ? ['', paint(style, title), ...content.map((line) => `  ${line}`)] : [];
}

function closingLine({ outdated, added, notes, unchecked, faults }: Report): string {
  if (unchecked.length > 0) return 'This report is incomplete. Nothing was changed.';
  if (outdated.length + added.length + faults.length > 0) return 'Nothing was changed.';
  return notes.length > 0 ? 'An update would bring nothing.' : 'Everything is up to date.';
}

export function outdatedText(report: Report): string[] {
  const { outdated, added, notes, unchecked, faults } = report;
  const staying = outdated.filter(({ moves }) => !moves);
  const blocked = staying.filter(({ commits }) => commits !== undefined);
  const packages = staying.filter(({ commits }) => commits === undefined);
  const otherNotes = notes.filter(({ message }) => !faults.some((one) => one.includes(message)));
  const all = [
    ...section(
      'green',
      "'tue update' would move:",
      outdatedLines(outdated.filter(({ moves }) => moves)),
    ),
    ...section('green', "'tue update' would install:", added.map(titleOf)),
    ...section('yellow', "Newer, but 'tue update' cannot move them:", outdatedLines(blocked)),
    ...section(
      'cyan',
      "Newer, but 'tue update' leaves these installed packages alone:",
      outdatedLines(packages),
    ),
    ...section('cyan', 'Notes:', remarkLines(otherNotes)),
    ...section('red', "'tue update' would fail:", faults.flatMap(lines).map(safe)),
    ...section('red', 'Could not be checked:', remarkLines(unchecked)),
  ];
  return [...all, '', closingLine(report)].slice(1);
}
