import type { Reporter } from '../host/reporter.js';
import type { RunRequest, RunResult } from '../run/request.js';
import { errorJson } from '../ui/errors.js';
import { planJson } from '../ui/plan-json.js';
import { planText } from '../ui/plan-text.js';
import { summaryLines } from '../ui/summary.js';
import { TueCommand } from './command.js';

/** The values of `runFlags`. */
interface RunFlags {
  'dry-run': boolean;
  offline: boolean;
  jobs: number;
  'keep-going': boolean;
  'allow-breaking': boolean;
}

type RunOptions = Pick<RunRequest, 'jobs' | 'keepGoing' | 'allowBreaking'>;

/** The two forms of a command: with and without `--dry-run`. */
interface Forms<Request> {
  preview: (request: Request & RunOptions, reporter: Reporter) => Promise<RunResult>;
  perform: (request: Request & RunOptions, reporter: Reporter) => Promise<RunResult>;
}

/** A command that ends in a plan, or in the summary of a run. */
export abstract class RunCommand extends TueCommand {
  /** The summary's headline after a run that changed something. */
  protected abstract readonly verb: string;

  protected async previewOrPerform<Request>(
    flags: RunFlags,
    request: Request,
    { preview, perform }: Forms<NoInfer<Request>>,
  ): Promise<void> {
    const { jobs, 'keep-going': keepGoing, 'allow-breaking': allowBreaking } = flags;
    const whole = { ...request, jobs, keepGoing, allowBreaking };
    this.begin({ changing: !flags['dry-run'], offline: flags.offline });
    if (flags['dry-run']) return this.conclude(await preview(whole, this.reporter), planText);
    const result = await perform(whole, this.reporter);
    const hasWarnings = this.reporter.notes.some(({ level }) => level === 'warning');
    const circumstances = { verb: this.verb, hasWarnings };
    this.conclude(result, () => summaryLines(result, process.uptime(), circumstances));
  }

  private conclude(result: RunResult, asText: (result: RunResult) => string[]): void {
    const { errors, changes, succeeded, dropped } = result;
    const { notes } = this.reporter;
    const outcome = { succeeded, dropped, changes, notes, errors: errors.map(errorJson) };
    const json = this.owesJson ? { ...planJson(result), ...outcome } : undefined;
    this.render(json, () => asText(result));
    this.failWith(errors);
  }
}
