import { TueCommand } from '../../cli/command.js';
import { envArgument, envFlag } from '../../cli/flags.js';
import { openShell } from '../../cli/open-shell.js';
import { chosenEnvironment } from '../../environment/registry.js';

export default class Shell extends TueCommand {
  static override summary = 'Open a shell in an environment; for an isolated one, inside its root';
  static override description =
    "The shell reads your own start-up files, and needs no bootstrap. 'exit' or 'deactivate' returns. Without a terminal, the shell runs the commands on its input. Its status is passed on.";
  static override examples = ['tue env shell old', "echo 'rosversion -d' | tue env shell old"];
  static override args = envArgument;
  static override flags = envFlag;
  static override words = ['@envs'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Shell);
    process.exitCode = await openShell(chosenEnvironment(args.env ?? flags.env), this.reporter);
  }
}
