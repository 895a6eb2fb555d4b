import { Flags } from '@oclif/core';
import { shellQuote } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { wordsOf } from '../../cli/flags.js';
import { contextFlags, contextRequest, targetsArgument } from '../../cli/image-flags.js';
import { STAGES } from '../../features/deploy/dockerfile.js';
import { ENGINES, planImageBuild } from '../../features/deploy/image.js';
import { withScratch } from '../../host/scratch.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';

export default class Image extends TueCommand {
  static override summary = 'Build an image from targets or a lock, with docker, podman or buildah';
  static override examples = [
    'tue deploy image tue-dev',
    'tue deploy image --lock tue.lock --stage runtime --tag robot:1.0 --ssh',
  ];
  static override strict = false;
  static override args = targetsArgument;
  static override words = ['@targets'];
  static override flags = {
    ...contextFlags,
    tag: Flags.string({
      char: 't',
      summary: "The image's name; otherwise tue:STAGE",
      helpValue: 'NAME',
    }),
    stage: Flags.option({
      summary: 'With sources and compilers, or slim',
      options: STAGES,
      default: 'development',
    })(),
    engine: Flags.option({
      summary: 'The builder; otherwise the first that is installed',
      options: ENGINES,
    })(),
    netrc: Flags.string({
      summary: 'Lend the build this file of HTTPS logins; no layer keeps it',
      helpValue: 'FILE',
    }),
    output: Flags.string({
      char: 'o',
      summary: 'Keep the build context in this folder',
      helpValue: 'DIR',
    }),
  };

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Image);
    const { stage, tag = `tue:${stage}`, engine, netrc, output } = flags;
    this.begin({ changing: false });
    const request = { ...contextRequest(flags, wordsOf(raw)), tag, stage, engine, netrc, output };
    // Refuse before the plan, which may fetch for minutes.
    if (!flags['dry-run']) refuseSudoOnUserFolders([]);
    await withScratch(async (scratch) => {
      const plan = await planImageBuild(request, scratch, this.reporter);
      const image = plan.outcome;
      if (flags['dry-run']) {
        return this.render(image, () => [`Would run: ${image.command.map(shellQuote).join(' ')}`]);
      }

      await plan.apply();
      this.render(image, () => [`Built ${tag} (${image.architecture})`]);
    });
  }
}
