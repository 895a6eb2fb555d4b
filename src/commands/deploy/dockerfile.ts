import { Flags } from '@oclif/core';
import { someOf } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { wordsOf } from '../../cli/flags.js';
import { contextFlags, contextRequest, targetsArgument } from '../../cli/image-flags.js';
import { planContext, type BuildContext } from '../../features/deploy/context.js';
import { withScratch } from '../../host/scratch.js';

export default class Dockerfile extends TueCommand {
  static override summary =
    'Write a build context with a development and a runtime stage, from targets or a lock';
  static override examples = [
    'tue deploy dockerfile tue-dev',
    'tue deploy dockerfile --lock tue.lock --output image',
  ];
  static override strict = false;
  static override args = targetsArgument;
  static override words = ['@targets'];
  static override flags = {
    ...contextFlags,
    output: Flags.string({
      char: 'o',
      summary: 'The folder',
      helpValue: 'DIR',
      default: 'tue-image',
    }),
  };

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Dockerfile);
    this.begin({ changing: false });
    const request = contextRequest(flags, wordsOf(raw));
    await withScratch(async (scratch) => {
      const plan = await planContext(flags.output, request, scratch, this.reporter);
      if (flags['dry-run']) return this.show('Would write', plan.outcome);

      await plan.apply();
      this.show('Wrote', plan.outcome);
    });
  }

  private show(verb: string, context: BuildContext): void {
    const { dir, targets, base, architecture } = context;
    this.render(context, () => [
      `${verb} the context for ${someOf(targets)} on ${base} (${architecture}) in ${dir}`,
    ]);
  }
}
