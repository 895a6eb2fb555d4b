import { Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag, jsonFlag } from '../../cli/flags.js';
import { splitAtCommand } from '../../cli/pass-through.js';
import { workspaceFlags } from '../../cli/workspace-flags.js';
import { Host } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import { paint } from '../../ui/style.js';
import { inEach, USUAL_JOBS } from '../../features/workspace/each.js';
import { checkoutsToDo, runIn, type CommandResult } from '../../features/workspace/foreach.js';
import { openWorkspace } from '../../features/workspace/workspace.js';

export default class Foreach extends TueCommand {
  static override summary =
    'Run a command in every repository, several at a time, with the output of each together';
  static override description =
    'A single argument is a line of bash. TUE_ENV_REPOS_DO_DIRS narrows the repositories. The status is 1 if any run fails.';
  static override usage = 'ws foreach [--] COMMAND...';
  static override examples = [
    'tue ws foreach git fetch --prune',
    "tue ws foreach 'git log -1 | grep Author'",
  ];
  static override takesCommand = true;
  static override flags = {
    ...workspaceFlags,
    ...dryRunFlag,
    ...jsonFlag,
    jobs: Flags.integer({
      char: 'j',
      summary: 'How many at a time; with 1, the command has the terminal',
      default: USUAL_JOBS,
      min: 1,
      helpValue: 'N',
    }),
    shell: Flags.boolean({ summary: 'Join the arguments into a line of bash' }),
  };

  async run(): Promise<void> {
    const { own, others } = splitAtCommand(this.argv, { ...Foreach.baseFlags, ...Foreach.flags });
    const { flags } = await this.parse(Foreach, own);
    if (others.length === 0) throw new TueError('usage', 'the command to run is missing');
    const command = flags.shell || others.length === 1 ? ['bash', '-c', others.join(' ')] : others;
    const host = new Host(this.reporter);
    this.begin({ changing: false });
    const checkouts = await checkoutsToDo(openWorkspace(flags), host);
    if (flags['dry-run']) return this.print(checkouts.map(({ dir }) => dir));
    refuseSudoOnUserFolders(checkouts.map(({ dir }) => dir));

    const isLive = flags.jobs === 1 && !flags.json;
    const heading = (name: string, status = 0): void =>
      this.print([
        paint('bold', `[${name}]`) + (status === 0 ? '' : paint('red', ` status ${status}`)),
      ]);
    const show = ({ path, status, stdout, stderr }: CommandResult): void => {
      heading(path, status);
      process.stdout.write((stdout + stderr).replace(/[^\n]$/, '$&\n'));
    };
    const { values, errors } = await inEach(
      checkouts,
      async (checkout) => {
        if (isLive) heading(checkout.name);
        const result = await runIn(checkout, command, isLive, host);
        if (!isLive && !flags.json) show(result);
        return result;
      },
      flags.jobs,
    );
    if (flags.json) this.printJson({ repositories: values });
    const failed = values.filter(({ status }) => status !== 0).map(({ path }) => path);
    this.failWith([
      ...errors,
      ...(failed.length > 0
        ? [new TueError('command', `the command failed in ${someOf(failed)}`)]
        : []),
    ]);
  }
}
