import { Flags } from '@oclif/core';
import { TueError } from '../base/error.js';
import { TueCommand } from '../cli/command.js';
import { dryRunFlag, jsonFlag } from '../cli/flags.js';
import { planProject } from '../features/project/init/init.js';
import { realPath } from '../host/files.js';
import { newRunContext } from '../run/context.js';
import { printable } from '../ui/style.js';

export default class Init extends TueCommand {
  static override summary = 'Write a tue.yaml for the current folder';
  static override description =
    'It adopts the packages in src/, and the repositories of .repos and .rosinstall files. A first tue.lock keeps the clones that are there at their commits. No file is overwritten.';
  static override examples = ['tue init', 'tue init --from-env robot'];
  static override worksInFolder = true;
  static override flags = {
    ...dryRunFlag,
    ...jsonFlag,
    'from-env': Flags.string({
      summary: "Take over this environment's targets, layers, distro and commits",
      helpValue: 'NAME',
      exclusive: ['ros-distro', 'targets-url', 'isolated'],
    }),
    'ros-distro': Flags.string({
      summary:
        "The ROS distro; otherwise that of the last build or the shell, or the OS's usual one",
      helpValue: 'NAME',
    }),
    'targets-url': Flags.string({
      summary: 'A targets repository or folder; repeat it for layers, the base first',
      helpValue: 'URL',
      multiple: true,
      multipleNonGreedy: true,
    }),
    isolated: Flags.boolean({
      summary: 'Give the project a root file system of its own, with its own apt packages',
    }),
    os: Flags.string({
      summary: "The release of that root; otherwise the ROS distro's, or this machine's",
      helpValue: 'CODENAME',
      dependsOn: ['isolated'],
    }),
    repos: Flags.string({
      summary: 'Read this .repos or .rosinstall file, and not those in the folder',
      helpValue: 'FILE',
      multiple: true,
    }),
    clones: Flags.boolean({ summary: 'Also list the clones in src/ that no such file names' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Init);
    const dir = realPath('.');
    if (dir === undefined) throw new TueError('file', 'the current folder has been deleted');
    const request = {
      dir,
      fromEnv: flags['from-env'],
      rosDistro: flags['ros-distro'],
      targets: flags['targets-url'],
      isolated: flags.isolated,
      os: flags.os,
      lists: flags.repos,
      withUnlisted: flags.clones === true,
    };
    const plan = await planProject(request, newRunContext(this.reporter));
    const { text, lockFile } = plan.outcome;
    const files = lockFile === null ? 'tue.yaml' : 'tue.yaml, and a tue.lock with what is here now';
    if (flags['dry-run']) {
      this.reporter.info(`this is a dry run; it would write ${files}`);
      return this.render(plan.outcome, () => [printable(text).trimEnd()]);
    }

    plan.apply();
    this.render(plan.outcome, () => [
      `Wrote ${files}.`,
      "Next, run 'tue sync' to install the project, and commit tue.yaml and tue.lock.",
    ]);
  }
}
