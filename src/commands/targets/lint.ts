import path from 'node:path';
import { Flags } from '@oclif/core';
import type { FileFinding } from '../../base/finding.js';
import { dryRunFlag } from '../../cli/flags.js';
import { ReportCommand } from '../../cli/report-command.js';
import { Host } from '../../host/process.js';
import { planFixes } from '../../features/targets/lint/fix.js';
import { checkRuleNames, chooseRules, lint } from '../../features/targets/lint/lint.js';
import { holdsTargets, subjectOf } from '../../features/targets/lint/subject.js';
import { settingsOf, takeSurvey } from '../../features/targets/lint/survey.js';
import { REPOSITORY_FILE } from '../../schema/repository.js';

export default class Lint extends ReportCommand {
  static override summary =
    'Check every recipe and script of a targets repository, in every branch';
  static override description = 'An error is what would break an install, and gives status 1.';
  static override args = ReportCommand.args;
  static override flags = {
    ...ReportCommand.flags,
    ...dryRunFlag,
    fix: Flags.boolean({ summary: 'Mend the mechanical findings; comments and layout stay' }),
    disable: Flags.string({
      summary: 'Switch a rule off',
      helpValue: 'RULE',
      multiple: true,
      multipleNonGreedy: true,
      delimiter: ',',
    }),
    strict: Flags.boolean({ summary: 'Give status 1 for warnings too' }),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Lint);
    const subject = subjectOf(args.dir, flags.over ?? [], flags.env);
    const { dir, target } = subject;
    const settled = checkRuleNames(
      settingsOf(dir).lint?.disable ?? [],
      path.join(dir, REPOSITORY_FILE),
    );
    const rules = chooseRules([...checkRuleNames(flags.disable ?? []), ...settled], flags.online);
    this.begin({ changing: false });
    if (!holdsTargets(dir)) this.reporter.warn(`${dir} holds no recipes or scripts`);
    const look = async (): Promise<FileFinding[]> => {
      const results = await lint(takeSurvey(dir, subject), rules, new Host(this.reporter));
      const all = results.map(({ finding }) => finding);
      return target === undefined ? all : all.filter(({ file }) => file.startsWith(`${target}/`));
    };
    let findings = await look();
    // One fault can hide the next, so look again after each round of fixes.
    while (flags.fix) {
      const fixes = planFixes(dir, findings);
      if (flags['dry-run']) {
        this.listFixes('would mend', fixes.outcome);
        break;
      }
      fixes.apply();
      this.listFixes('mended', fixes.outcome);
      if (fixes.outcome.length === 0) break;
      findings = await look();
    }
    this.report({ findings }, flags.format);
    if (flags.strict && findings.length > 0) process.exitCode = 1;
  }

  private listFixes(verb: string, mended: readonly FileFinding[]): void {
    for (const { file, line, rule } of mended) {
      this.reporter.info(`${verb} ${file}:${line} [${rule}]`);
    }
  }
}
