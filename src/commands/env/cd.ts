import path from 'node:path';
import { Args } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { TueCommand } from '../../cli/command.js';
import { envArgument, envFlag } from '../../cli/flags.js';
import { goTo } from '../../cli/shell-commands.js';
import { chosenEnvironment } from '../../environment/registry.js';
import { isInside } from '../../host/paths.js';

export default class Cd extends TueCommand {
  static override summary = "Go to an environment's folder; without the hook, print it";
  static override args = {
    ...envArgument,
    folder: Args.string({ description: 'A folder in it, such as system/src' }),
  };
  static override flags = envFlag;
  static override words = ['@envs'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Cd);
    const { dir } = chosenEnvironment(args.env ?? flags.env);
    const folder = path.resolve(dir, args.folder ?? '.');
    if (!isInside(folder, dir)) {
      throw new TueError('environment', `${args.folder} is not in the environment`);
    }
    this.print(goTo(folder));
  }
}
