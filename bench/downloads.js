// The row `downloads`: a first install that fetches packages and repositories of real sizes from three hosts.
import fs from 'node:fs';
import path from 'node:path';
import { Box } from './box.js';
import { buildIn, thisBuild } from './builds.js';
import { generateServedWorkload } from './generated/workload.js';
import { HOSTS } from './hosts.js';
import { totalSeconds } from './install.js';
import { median, run } from './measure.js';

const TOOLS = Object.keys(HOSTS);

export const DOWNLOADS = {
  work: 'first install, downloads',
  baselineName: 'the floor',
  limit: 0.8,
};

/** Takes the samples of the row. Each has a new box, so every cache is cold. */
export class Downloads {
  #installed;
  #ourSamples = [];
  #floorSamples = [];

  constructor(scratch) {
    this.dir = path.join(scratch, 'downloads');
    this.workload = generateServedWorkload(path.join(this.dir, 'workload'));
  }

  async ours() {
    const sample = await this.#inNewBox(thisBuild(), 'firstInstall');
    this.#installed = sample.result.installed;
    this.#ourSamples.push(sample);
    return sample.result.seconds;
  }

  async other(binDir) {
    const { result } = await this.#inNewBox(buildIn(binDir), 'firstInstall');
    return result.seconds;
  }

  async baseline() {
    const sample = await this.#inNewBox(thisBuild(), 'installFloor', this.#installed);
    this.#floorSamples.push(sample);
    return totalSeconds(sample.result);
  }

  /** Lines that split the floor's time. git also unpacks while it downloads, because 16 clones run at once. */
  details() {
    const ofFloor = (valueOf) => median(this.#floorSamples.map(valueOf));
    const downloading = (tool) => ofFloor(({ usage }) => usage[tool].seconds);
    const unpacking = (tool) => ofFloor(({ usage, result }) => result[tool] - usage[tool].seconds);
    const sentTo = (samples) => (tool) =>
      median(samples.map(({ usage }) => usage[tool].bytes)) / 1e6;
    const transferring = (tool) =>
      (sentTo(this.#floorSamples)(tool) * 8) / HOSTS[tool].megabitsPerSecond;
    return [
      describe('the floor downloads (a request is open) for', downloading, 's'),
      describe('the floor unpacks (no request is open) for', unpacking, 's'),
      describe('at full bandwidth, its bytes need', transferring, 's'),
      describe('the floor fetches', sentTo(this.#floorSamples), 'MB'),
      describe('this build fetches', sentTo(this.#ourSamples), 'MB'),
    ];
  }

  async #inNewBox(programs, task, input) {
    const dir = path.join(this.dir, 'box');
    const box = new Box(this.workload, dir, programs);
    try {
      await box.ask('startServers', { dir: this.workload.dir });
      await box.ask('createEnvironment', { targetsUrl: this.workload.targetsUrl });
      await box.ask('takeUsage');
      // What earlier work left to write to the disk must not slow this sample.
      run(['sync', '--file-system', dir]);
      const result = await box.ask(task, input);
      return { result, usage: await box.ask('takeUsage') };
    } finally {
      await box.close();
      fs.rmSync(dir, { recursive: true, force: true });
    }
  }
}

function describe(label, amountOf, unit) {
  const total = TOOLS.reduce((sum, tool) => sum + amountOf(tool), 0);
  const parts = TOOLS.map((tool) => `${tool} ${amountOf(tool).toFixed(1)}`);
  return `  ${label} ${total.toFixed(1)} ${unit}: ${parts.join(', ')}`;
}
