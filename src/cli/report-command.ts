import { Args, Flags } from '@oclif/core';
import { isError } from '../base/finding.js';
import { REPORT_FORMATS, type Report } from '../ui/findings.js';
import { TueCommand } from './command.js';
import { jsonFlag } from './flags.js';

/** What `lint` and `review` share: their subject, and their ways to report. */
export abstract class ReportCommand extends TueCommand {
  static override args = {
    dir: Args.string({
      description:
        "The targets repository; otherwise the one that you are in, or else the environment's",
    }),
  };
  static override flags = {
    ...jsonFlag,
    env: Flags.string({
      char: 'e',
      summary: "Let recipes name this environment's targets",
      helpValue: 'NAME',
    }),
    over: Flags.string({
      summary: 'Let recipes name the targets in this folder',
      helpValue: 'DIR',
      multiple: true,
      multipleNonGreedy: true,
    }),
    format: Flags.option({
      summary: 'The form of the report',
      options: ['text', 'json', 'markdown', 'github', 'sarif'] as const,
      default: 'text' as const,
    })(),
    online: Flags.boolean({ summary: 'Also check that repositories, versions and keys exist' }),
  };

  protected report(report: Report, format: keyof typeof REPORT_FORMATS): void {
    this.render(report, () => REPORT_FORMATS[format](report, this.config.version));
    const hasFailed = report.recommendation === 'disapprove' || report.findings.some(isError);
    if (hasFailed) process.exitCode = 1;
  }
}
