import type { RunResult } from '../run/plan-and-apply.js';
import { errorJson } from '../ui/errors.js';
import { planJson } from '../ui/plan-json.js';
import { planText } from '../ui/plan-text.js';
import { summaryLines } from '../ui/summary.js';
import { TueCommand } from './command.js';

/** A command that ends in a plan, or in the summary of a run. */
export abstract class RunCommand extends TueCommand {
  protected conclude(result: RunResult, dryRun: boolean): void {
    const { errors, changes, succeeded } = result;
    this.render(
      {
        ...planJson(result),
        succeeded,
        changes,
        notes: this.reporter.notes,
        errors: errors.map(errorJson),
      },
      () => (dryRun ? planText(result) : summaryLines(result, process.uptime())),
    );
    this.failWith(errors);
  }
}
