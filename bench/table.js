import { median } from './measure.js';

/** The ratio to the build of `--against` above which this build counts as slower. */
const TOLERATED_RATIO = 1.1;

const COLUMNS = [
  { title: 'work', width: 28 },
  { title: 'takes', width: 9 },
  { title: 'baseline', width: 19 },
  { title: 'takes', width: 9 },
  { title: 'ratio', width: 6 },
  { title: 'range', width: 12 },
  { title: 'limit', width: 6 },
  { title: '', width: 6 },
];
const OTHER_BUILD_COLUMNS = [
  { title: 'other build', width: 11 },
  { title: 'ratio', width: 6 },
  { title: 'range', width: 12 },
];

function printLine(cells) {
  const columns = [...COLUMNS, ...OTHER_BUILD_COLUMNS];
  const padded = cells.map((cell, index) => cell.padEnd(columns[index]?.width ?? 0));
  console.log(padded.join('  ').trimEnd());
}

function short(number) {
  return String(Number(number.toPrecision(3)));
}

function rangeOfRatios(samples, others) {
  if (samples.length === 1) return '';
  const ratios = samples.map((sample, round) => sample / others[round]);
  return `${short(Math.min(...ratios))}-${short(Math.max(...ratios))}`;
}

export function printHeader({ hasOtherBuild }) {
  const columns = hasOtherBuild ? [...COLUMNS, ...OTHER_BUILD_COLUMNS] : COLUMNS;
  printLine(columns.map(({ title }) => title));
}

/** Returns whether the row is within its limit, and no slower than the other build. */
export function printRow({ work, baselineName, limit, unit = 's' }, { ours, baseline, other }) {
  const amount = (samples) => `${short(median(samples))} ${unit}`;
  const ratioTo = (samples) => median(ours) / median(samples);
  const cellsOf = (samples) => [
    amount(samples),
    short(ratioTo(samples)),
    rangeOfRatios(ours, samples),
  ];

  const cells = [work, amount(ours), baselineName, ...cellsOf(baseline)];
  const missesLimit = limit !== undefined && ratioTo(baseline) > limit;
  if (limit === undefined) cells.push('', '');
  else cells.push(short(limit), missesLimit ? 'MISSED' : 'met');

  const isSlower = other.length > 0 && ratioTo(other) > TOLERATED_RATIO;
  if (other.length > 0) cells.push(...cellsOf(other));
  if (isSlower) cells.push('SLOWER');
  printLine(cells);
  return !missesLimit && !isSlower;
}
