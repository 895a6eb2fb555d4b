import { Flags } from '@oclif/core';
import { ReportCommand } from '../../cli/report-command.js';
import { Host } from '../../host/process.js';
import { subjectOf } from '../../features/targets/lint/subject.js';
import { review } from '../../features/targets/review/review.js';

export default class Review extends ReportCommand {
  static override summary =
    'Judge a change to a targets repository, and show what it does to each top-level target';
  static override description = 'The status is 1 where an analyzer disapproves.';
  static override examples = ['tue targets review --base origin/main --format markdown'];
  static override args = ReportCommand.args;
  static override flags = {
    ...ReportCommand.flags,
    base: Flags.string({
      summary: 'What the change is to be merged into',
      helpValue: 'REF',
      required: true,
    }),
    head: Flags.string({ summary: 'The change; otherwise the work tree', helpValue: 'REF' }),
    plugin: Flags.string({
      summary: 'Also run this analyzer: a file or a package',
      helpValue: 'MODULE',
      multiple: true,
      multipleNonGreedy: true,
    }),
  };

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Review);
    const { base, head, online, plugin: plugins = [] } = flags;
    this.begin({ changing: false });
    this.report(
      await review(
        { ...subjectOf(args.dir, flags.over ?? [], flags.env), base, head, plugins, online },
        new Host(this.reporter),
      ),
      flags.format,
    );
  }
}
