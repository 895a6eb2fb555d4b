import { Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { TueCommand } from '../../cli/command.js';
import { handOverIn } from '../../cli/enter.js';
import { envArgument, envFlag } from '../../cli/flags.js';
import { activated, withOwnVariables } from '../../environment/activation.js';
import { requireSystemOf } from '../../environment/isolation/system.js';
import { chosenEnvironment } from '../../environment/registry.js';

export default class Run extends TueCommand {
  static override summary = 'Run a command in an environment, for CI, cron and systemd';
  static override description =
    'It needs no hook. The command is a program, or a function or alias of a setup file. It gets the input, outputs and signals, and its status is passed on.';
  static override usage = 'env run [ENV] -- COMMAND...';
  static override examples = [
    'tue env run robot -- ros2 launch bringup robot.launch.py',
    'tue env run --build-profile debug --profile valgrind -- arm_driver',
  ];
  static override args = envArgument;
  static override flags = {
    ...envFlag,
    profile: Flags.string({
      summary: "A run profile, such as valgrind; see 'tue make profiles'",
      helpValue: 'NAME',
    }),
    'build-profile': Flags.string({
      summary: 'Use what this build profile has built, with its run profile',
      helpValue: 'NAME',
    }),
  };
  static override words = ['@envs'];

  async run(): Promise<void> {
    const split = this.argv.indexOf('--');
    const command = split < 0 ? [] : this.argv.slice(split + 1);
    if (command.length === 0) {
      throw new TueError('usage', "the command must follow '--'", {
        hint: 'tue env run [ENV] -- COMMAND',
      });
    }
    const { flags, args } = await this.parse(Run, this.argv.slice(0, split));
    const environment = chosenEnvironment(args.env ?? flags.env);
    if (flags.profile === undefined && flags['build-profile'] === undefined) {
      const program = activated(environment, command);
      process.exitCode = await handOverIn(
        environment,
        program,
        withOwnVariables(process.env),
        this.reporter,
      );
      return;
    }
    requireSystemOf(environment);
    const { runWithProfiles } = await import('../../features/build/run-profile-program.js');
    process.exitCode = await runWithProfiles(
      environment,
      command,
      { run: flags.profile, build: flags['build-profile'] },
      this.reporter,
    );
  }
}
