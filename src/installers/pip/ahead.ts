import path from 'node:path';
import { isDirectory } from '../../host/files.js';
import type { Background } from '../background.js';
import type { StepFor } from '../installer.js';
import type { PipPreparation, RunContext } from '../run-context.js';
import { interpreterOf } from './command.js';
import { statusFor } from './constraints.js';
import { isLocated } from './names.js';
import { requestOf, requirementsOf } from './request.js';
import { allowDownloadAhead, pipSettings } from './settings.js';
import { askPython, isUsablePip } from './status.js';
import { WheelDownload } from './wheel-download.js';

type Step = StepFor<'pip'>;

/** A download costs one more start of pip. A batch that comes sooner than this is quicker without it. */
const WORTHWHILE_WAIT_MS = 1000;

interface Job {
  steps: readonly Step[];
  requirements: readonly string[];
  /** pip's settings when the download began. */
  settings: string;
  download: WheelDownload;
  ended: Promise<void>;
}

export class PipAhead implements PipPreparation {
  /** The batches that have not come yet, in their order. */
  private expected: (readonly Step[])[] = [];
  private readonly jobs: Job[] = [];
  private questions?: Promise<void>;

  constructor(
    private readonly context: RunContext,
    private readonly background: Background,
  ) {}

  expect(steps: readonly Step[]): void {
    this.expected.push(steps);
  }

  /** Python's answers are kept until a Python package changes. */
  look(): void {
    const { context, background } = this;
    const [next] = this.expected;
    if (!next || this.questions) return;
    const ask = async (): Promise<void> => {
      const requirements = requirementsOf(next, context);
      const status = await askPython(context.host, interpreterOf(context), requirements);
      if (requirements.some((one) => !status.requirements[one]?.satisfied)) {
        await statusFor(requirements, context);
      }
      // An old pip is upgraded first, and the new pip may choose other wheels.
      if (status.pip === null || !isUsablePip(status.pip)) return;
      void background.start(() => this.downloadSoon(next));
    };
    this.questions = background.start(ask).finally(() => (this.questions = undefined));
  }

  async reach(steps: readonly Step[]): Promise<void> {
    const names = new Set(steps.map(({ name }) => name));
    const [next = []] = this.expected;
    if (next.length > 0 && next.every(({ name }) => names.has(name))) this.expected.shift();
    await this.questions;
  }

  async foldersFor(requirements: readonly string[]): Promise<string[]> {
    if (this.jobs.length === 0) return [];
    const settings = pipSettings(this.context);
    const jobs = this.jobs
      .filter((job) => job.settings === settings && !this.expected.includes(job.steps))
      .filter((job) => job.requirements.some((one) => requirements.includes(one)));
    for (const { download } of jobs) download.isDue = true;
    for (const { ended } of jobs) await ended;
    return jobs.map(({ download }) => download.wheelsDir).filter(isDirectory);
  }

  private async downloadSoon(steps: readonly Step[]): Promise<void> {
    await this.background.pause(WORTHWHILE_WAIT_MS);
    if (this.background.hasEnded || !this.expected.includes(steps)) return;
    const settings = pipSettings(this.context);
    const hasJob = this.jobs.some((job) => job.steps === steps && job.settings === settings);
    if (hasJob || !allowDownloadAhead(settings)) return;
    for (const job of this.jobs) job.download.isDue = true;
    this.startDownload(steps, settings);
  }

  /** Options may name another index, and a URL or a folder may need a build. Such entries wait for their batch. */
  private startDownload(steps: readonly Step[], settings: string): void {
    const { context, background } = this;
    const requirements = steps
      .map((step) => requestOf(step, context))
      .filter(({ options, editable }) => options.length === 0 && !editable)
      .flatMap((request) => request.requirements)
      .filter((requirement) => !isLocated(requirement));
    const dir = path.join(background.dir, `pip-${this.jobs.length}`);
    const download = new WheelDownload(context, background, dir);
    const ended = background.start(() => download.run(requirements));
    this.jobs.push({ steps, requirements, settings, download, ended });
  }
}
