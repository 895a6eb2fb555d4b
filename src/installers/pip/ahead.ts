import path from 'node:path';
import { isDirectory } from '../../host/files.js';
import type { Outcome } from '../../host/process.js';
import type { PipStatus } from '../../schema/answers.js';
import type { Background } from '../background.js';
import type { StepFor } from '../installer.js';
import type { PipPreparation, RunContext } from '../run-context.js';
import { Bytecode } from './bytecode.js';
import { interpreterOf } from './command.js';
import { statusFor } from './constraints.js';
import { isLocated } from './names.js';
import { requestOf, requirementsOf } from './request.js';
import { allowDownloadAhead, pipSettings } from './settings.js';
import { Standby } from './standby.js';
import { askPython, isUsablePip } from './status.js';
import { canUseUv } from './uv.js';
import { WheelDownload } from './wheel-download.js';

type Step = StepFor<'pip'>;

/** A download costs one more start of pip. A batch that comes sooner than this is quicker without it. */
const WORTHWHILE_WAIT_MS = 1000;

/** A plan that is made within this time waits for no clone. */
const QUICK_PLAN_MS = 200;

interface Job {
  steps: readonly Step[];
  requirements: readonly string[];
  /** pip's settings when the download began. */
  settings: string;
  download: WheelDownload;
  ended: Promise<void>;
}

/** An old pip is upgraded first, and the new pip may choose other wheels. */
function canPrepare({ pip }: PipStatus): boolean {
  return pip !== null && isUsablePip(pip);
}

export class PipAhead implements PipPreparation {
  /** The batches that have not come yet, in their order. */
  private expected: (readonly Step[])[] = [];
  private readonly jobs: Job[] = [];
  private readonly bytecode: Bytecode;
  private readonly standby: Standby;
  private questions?: Promise<void>;
  private hasPlan = false;

  constructor(
    private readonly context: RunContext,
    private readonly background: Background,
  ) {
    this.bytecode = new Bytecode(context, background);
    this.standby = new Standby(context, background, this.bytecode.dir);
  }

  downloadDuringPlanning(firstBatch: () => readonly Step[]): void {
    const { context, background } = this;
    void background.start(async () => {
      await background.pause(QUICK_PLAN_MS);
      if (this.hasPlan || background.hasEnded || !allowDownloadAhead(pipSettings(context))) return;
      const steps = firstBatch();
      if (steps.length === 0) return;
      const status = await askPython(
        context.host,
        interpreterOf(context),
        this.requirementsToDownload(steps),
      );
      if (!this.hasPlan && canPrepare(status)) this.startDownload(steps);
    });
  }

  expect(batches: (readonly Step[])[]): void {
    this.expected = batches;
    this.hasPlan = true;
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
        if (canPrepare(status) && !this.usesUv()) this.standby.prepare();
        await statusFor(requirements, context);
      }
      if (canPrepare(status)) void background.start(() => this.downloadSoon(next));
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

  runPrepared(args: readonly string[]): Promise<Outcome> | undefined {
    this.bytecode.stopCompiling();
    return this.standby.run(args);
  }

  private usesUv(): boolean {
    const { host, python } = this.context;
    return python !== undefined && canUseUv(host, python);
  }

  private async downloadSoon(steps: readonly Step[]): Promise<void> {
    await this.background.pause(WORTHWHILE_WAIT_MS);
    if (this.background.hasEnded || !this.expected.includes(steps)) return;
    this.startDownload(steps);
  }

  /**
   * The requirements that no download with the present settings covers.
   * Options may name another index, and a URL or a folder may need a build. Such entries wait for their batch.
   */
  private requirementsToDownload(steps: readonly Step[]): string[] {
    const settings = pipSettings(this.context);
    const covered = this.jobs
      .filter((job) => job.settings === settings)
      .flatMap((job) => job.requirements);
    return steps
      .map((step) => requestOf(step, this.context))
      .filter(({ options, editable }) => options.length === 0 && !editable)
      .flatMap((request) => request.requirements)
      .filter((requirement) => !isLocated(requirement) && !covered.includes(requirement));
  }

  private startDownload(steps: readonly Step[]): void {
    const { context, background } = this;
    const settings = pipSettings(context);
    const requirements = this.requirementsToDownload(steps);
    if (requirements.length === 0 || !allowDownloadAhead(settings)) return;
    for (const job of this.jobs) job.download.isDue ||= job.settings !== settings;
    const dir = path.join(background.dir, `pip-${this.jobs.length}`);
    const download = new WheelDownload(context, background, dir, this.bytecode);
    const ended = background.start(() => download.run(requirements));
    this.jobs.push({ steps, requirements, settings, download, ended });
  }
}
