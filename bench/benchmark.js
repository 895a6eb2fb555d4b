import path from 'node:path';
import { Box } from './box.js';
import { buildIn, firstRelease, thisBuild } from './builds.js';
import { Downloads, DOWNLOADS } from './downloads.js';
import { totalSeconds } from './install.js';
import { ROWS, SELF_CONTAINED_ROWS } from './rows.js';
import { printHeader, printRow } from './table.js';

const FIRST_INSTALL = { work: 'first install of tue-dev', baselineName: 'the floor', limit: 1.2 };

/**
 * Takes one sample from each side in every round, so that other load on the machine falls on all sides alike.
 * The two builds take turns at going first.
 */
async function inTurns(rounds, sides) {
  const samples = { ours: [], other: [], baseline: [] };
  for (let round = 0; round < rounds; round++) {
    const builds = round % 2 === 0 ? ['ours', 'other'] : ['other', 'ours'];
    for (const name of [...builds, 'baseline']) {
      if (sides[name]) samples[name].push(await sides[name]());
    }
  }
  return samples;
}

/** Measures rows and prints them. Each build works in a box of its own. */
export class Benchmark {
  /** Whether every row so far was within its limits. */
  hasPassed = true;
  #boxes = [];
  #ourBox;
  #otherBox;

  constructor(request, workload, scratch) {
    this.request = request;
    this.workload = workload;
    this.scratch = scratch;
  }

  async run() {
    const { rows, against } = this.request;
    printHeader({ hasOtherBuild: against !== undefined });
    const laterRows = rows.filter((row) => row in ROWS);
    if (rows.includes('downloads')) await this.#measureDownloads();
    if (rows.includes('install')) await this.#measureFirstInstall();
    else if (laterRows.length > 0) await this.#prepareBoxes(laterRows);
    for (const row of laterRows) await this.#measureRow(row);
  }

  async close() {
    for (const box of this.#boxes) await box.close();
  }

  async #newBox(programs) {
    const dir = path.join(this.scratch, `box${this.#boxes.length}`);
    const box = new Box(this.workload, dir, programs);
    this.#boxes.push(box);
    await box.ask('createEnvironment', { targetsUrl: this.workload.targetsUrl });
    return box;
  }

  #report(comparison, samples) {
    if (!printRow(comparison, samples)) this.hasPassed = false;
  }

  async #measureDownloads() {
    const { rounds, against } = this.request;
    const downloads = new Downloads(this.scratch);
    const sides = {
      ours: () => downloads.ours(),
      other: against && (() => downloads.other(against)),
      baseline: () => downloads.baseline(),
    };
    this.#report(DOWNLOADS, await inTurns(rounds, sides));
    console.log(downloads.details().join('\n'));
  }

  /** Every sample needs a new box. The other rows use the boxes of the last round. */
  async #measureFirstInstall() {
    const { rounds, against } = this.request;
    let installed;
    const ours = async () => {
      this.#ourBox = await this.#newBox(thisBuild());
      const result = await this.#ourBox.ask('firstInstall');
      installed = result.installed;
      return result.seconds;
    };
    const other = async () => {
      this.#otherBox = await this.#newBox(buildIn(against));
      const result = await this.#otherBox.ask('firstInstall');
      return result.seconds;
    };
    const baseline = async () => {
      const box = await this.#newBox(thisBuild());
      return totalSeconds(await box.ask('installFloor', installed));
    };
    this.#report(FIRST_INSTALL, await inTurns(rounds, { ours, other: against && other, baseline }));
  }

  async #prepareBoxes(rows) {
    const { against } = this.request;
    this.#ourBox = await this.#newBox(thisBuild());
    if (against) this.#otherBox = await this.#newBox(buildIn(against));
    if (rows.every((row) => SELF_CONTAINED_ROWS.includes(row))) return;
    for (const box of this.#boxes) await box.ask('firstInstall');
  }

  async #firstReleaseBox(row) {
    const box = await this.#newBox(firstRelease(path.join(this.scratch, 'first-release')));
    await box.ask('firstInstall');
    await box.ask('prepareRow', { row });
    return box;
  }

  async #measureRow(row) {
    const { compare } = this.request;
    const releaseBox = row === 'offline' ? await this.#firstReleaseBox(row) : undefined;
    const comparisons = await this.#ourBox.ask('prepareRow', { row, compare });
    await this.#otherBox?.ask('prepareRow', { row, compare });
    for (const [index, comparison] of comparisons.entries()) {
      const sampler = (box, side) => () => box.ask('sample', { index, side });
      const sides = {
        ours: sampler(this.#ourBox, 'ours'),
        other: this.#otherBox && sampler(this.#otherBox, 'ours'),
        baseline: releaseBox ? sampler(releaseBox, 'ours') : sampler(this.#ourBox, 'baseline'),
      };
      const needsWarmUp = comparison.rounds > 1;
      if (needsWarmUp) await inTurns(1, sides);
      this.#report(comparison, await inTurns(comparison.rounds, sides));
    }
  }
}
