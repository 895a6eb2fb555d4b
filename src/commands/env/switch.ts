import { Args, Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { TueCommand } from '../../cli/command.js';
import { requireHook } from '../../cli/shell-commands.js';
import { refuseOtherRoot, seesSystemOf } from '../../environment/isolation/system.js';
import { projectOf, type Project } from '../../environment/project.js';
import { chosenProject, chosenEnvironment, setDefault } from '../../environment/registry.js';
import { TRUST_IN_WORDS, trustOf } from '../../environment/trust.js';
import { askShell, isCalledByScript, isHooked } from '../../host/calling-shell.js';
import { Host } from '../../host/process.js';

export default class Switch extends TueCommand {
  static override summary = 'Activate another environment in this shell';
  static override hiddenAliases = ['activate', 'env:activate'];
  static override description =
    "All that the active one did to the shell is undone first. For an isolated environment, this opens a shell inside, as 'tue env shell' does.";
  static override args = {
    env: Args.string({ description: 'The environment; otherwise the project that you are in' }),
  };
  static override flags = { persistent: Flags.boolean({ summary: 'Also make it the default' }) };
  static override words = ['@envs'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Switch);
    if (args.env === undefined && !chosenProject()) {
      throw new TueError('usage', 'name the environment to switch to', {
        hint: "'tue-env list' shows the names.",
      });
    }
    const environment = chosenEnvironment(args.env);
    const { name } = environment;
    const isHere = seesSystemOf(environment);
    if (flags.persistent) {
      setDefault(name);
      const remark = isHooked() ? '' : '; this shell has no hook, and stays as it is';
      this.reporter.info(`the default environment is now '${name}'${remark}`);
      if (!isHere && (!isHooked() || isCalledByScript())) return;
    } else if (isHere) {
      requireHook('switch environments');
    }
    const project = projectOf(environment);
    // The shell outside may stand in another folder, where it would not find the project.
    if (project) refuseOtherRoot(environment);
    if (project) await this.requireTrust(project);
    else if (isHooked() && isHere) this.remindOfProject(name);
    if (isHere) return askShell('switch', name);
    // The notes belong before the new shell's prompt.
    await this.reporter.close();
    const { switchSystem } = await import('../../cli/open-shell.js');
    process.exitCode = await switchSystem(environment, this.reporter);
  }

  private async requireTrust(project: Project): Promise<void> {
    const state = await trustOf(project, new Host(this.reporter));
    if (state === 'trusted') return;
    throw new TueError('environment', `the project in ${project.dir} ${TRUST_IN_WORDS[state]}`, {
      hint: "To trust and activate it, run 'tue env trust'.",
    });
  }

  private remindOfProject(name: string): void {
    let project: Project | undefined;
    try {
      project = chosenProject();
    } catch (error) {
      // The refusal of another user's tue.yaml is no reason to stay in the wrong environment.
      if (!(error instanceof TueError)) throw error;
    }
    if (!project) return;
    this.reporter.info(
      `in ${project.dir}, tue commands mean that project; for '${name}', pass --env`,
    );
  }
}
