import { Args, Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { TueCommand } from '../../cli/command.js';
import { dryRunFlag } from '../../cli/flags.js';
import { tueDir, type Environment } from '../../environment/environment.js';
import { refuseInsideRoot } from '../../environment/isolation/system.js';
import { findProject, refuseBorrowedFolder } from '../../environment/project.js';
import { chosenProject, registered } from '../../environment/registry.js';
import { checkRemoval, removeEnvironment } from '../../environment/removal.js';
import { askShell } from '../../host/calling-shell.js';
import { isDirectory } from '../../host/files.js';
import { Host } from '../../host/process.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';

/** Without a name, only the current folder counts: an active or default environment is never meant. */
function environmentToRemove(name: string | undefined, purge: boolean): Environment {
  const project = name === undefined ? findProject('.') : chosenProject(name);
  if (!project) {
    if (name !== undefined) return registered(name);
    throw new TueError('usage', 'the argument ENV is missing', {
      hint: "See 'tue env remove --help'.",
    });
  }
  if (!purge) {
    throw new TueError('usage', "a project's environment is removed only with --purge", {
      hint: "That keeps the project's own files, and 'tue sync' makes the environment again.",
    });
  }
  refuseBorrowedFolder(project);
  if (isDirectory(project.environment.metaDir)) return project.environment;
  throw new TueError('environment', `the project in ${project.dir} has no environment`);
}

export default class Remove extends TueCommand {
  static override summary = 'Remove an environment, and keep its folder under a timestamp';
  static override hiddenAliases = ['env:rm'];
  static override args = {
    env: Args.string({
      description: 'The environment; otherwise that of the project that you are in',
    }),
  };
  static override flags = {
    ...dryRunFlag,
    purge: Flags.boolean({
      summary: 'Delete its clones, builds and venv instead; refused while a clone holds local work',
    }),
  };
  static override words = ['@envs'];

  async run(): Promise<void> {
    const { flags, args } = await this.parse(Remove);
    const environment = environmentToRemove(args.env, flags.purge);
    const { name } = environment;
    const host = new Host(this.reporter);
    this.begin({ changing: !flags['dry-run'] });
    refuseSudoOnUserFolders([tueDir()]);
    refuseInsideRoot('removing an environment');
    if (flags['dry-run']) {
      await checkRemoval(environment, flags, host);
      return this.print([`Would remove the environment '${name}'`]);
    }

    await removeEnvironment(environment, flags, host);
    if (process.env.TUE_ENV === name) askShell('switch', '');
    this.print([`Removed the environment '${name}'`]);
  }
}
