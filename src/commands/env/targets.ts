import { TueCommand } from '../../cli/command.js';
import { envArgument, envFlag } from '../../cli/flags.js';
import { goTo } from '../../cli/shell-commands.js';
import { chosenEnvironment } from '../../environment/registry.js';

export default class Targets extends TueCommand {
  static override summary =
    "Go to an environment's targets repository; without the hook, print its folder";
  static override args = envArgument;
  static override flags = envFlag;
  static override words = ['@envs'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Targets);
    this.print(goTo(chosenEnvironment(args.env ?? flags.env).targetsDir));
  }
}
