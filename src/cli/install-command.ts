import { Flags } from '@oclif/core';
import { TueError } from '../base/error.js';
import { chosenProject } from '../environment/registry.js';
import { install, previewInstall, type InstallRequest } from '../run/install.js';
import { TueCommand } from './command.js';
import { idleYesFlag, runFlags, wordsOf } from './flags.js';
import { RunCommand } from './run-command.js';

export const depsOfFlag = {
  'deps-of': Flags.string({
    summary: 'Install what the ROS packages in this folder need, without those packages',
    helpValue: 'DIR',
    multiple: true,
    multipleNonGreedy: true,
    exclusive: ['from-source', 'no-ros-deps'],
  }),
};

/** Refuses the flags whose effect `tue.yaml` cannot hold: the next sync would undo that effect. */
function refuseInProject(request: Omit<InstallRequest, 'jobs' | 'keepGoing'>): void {
  const refusal = (flag: string, hint: string): TueError =>
    new TueError('usage', `${flag} does not work in a project`, { hint });
  if (request.depsOf) {
    throw refusal('--deps-of', "Put the packages under src/, and 'workspace: .' in tue.yaml.");
  }
  if (!request.rosDeps) throw refusal('--no-ros-deps', 'A lock holds all dependencies.');
  if (request.tryBranches.length > 0) {
    throw refusal('--try-branch', "Use 'tue ws checkout BRANCH', then 'tue get lock' to keep it.");
  }
  if (request.command === 'update' && request.fromSource !== undefined) {
    throw refusal('--from-source on an update', "Use it with 'tue install'.");
  }
}

/** What `install` and `update` share, which is all but the choice of targets. */
export abstract class InstallCommand extends RunCommand {
  static override strict = false;
  static override flags = {
    ...runFlags,
    ...idleYesFlag,
    os: Flags.string({
      summary: 'With --dry-run: plan for this OS release',
      helpValue: 'CODENAME',
    }),
    'ros-distro': Flags.string({
      summary: 'With --dry-run: plan for this ROS distro',
      helpValue: 'NAME',
    }),
    'from-source': Flags.boolean({
      summary: 'Take the named packages of a rosdistro index from their repositories, from now on',
      allowNo: true,
    }),
    recursive: Flags.boolean({
      summary: 'With --from-source: take all their ROS dependencies from source too',
      exclusive: ['no-ros-deps'],
    }),
    'no-ros-deps': Flags.boolean({ summary: 'Leave out the dependencies in package.xml files' }),
    'test-depend': Flags.boolean({ summary: 'Install test dependencies too', allowNo: true }),
    'doc-depend': Flags.boolean({
      summary: 'Install documentation dependencies too',
      allowNo: true,
    }),
    'try-branch': Flags.string({
      summary:
        'Check out this branch, tag or commit wherever it exists; the last given is tried first',
      helpValue: 'BRANCH',
      aliases: ['branch'],
      multiple: true,
      multipleNonGreedy: true,
    }),
  };

  protected async carryOut(command: 'install' | 'update'): Promise<void> {
    const { flags, raw } = await this.parse({
      flags: { ...InstallCommand.flags, ...depsOfFlag },
      baseFlags: TueCommand.baseFlags,
      args: this.ctor.args,
      strict: false,
    });
    const patterns = wordsOf(raw);
    const depsOf = flags['deps-of'];
    if (command === 'update' && depsOf) {
      throw new TueError('usage', "--deps-of belongs to 'tue-get install'");
    }
    if (command === 'install' && patterns.length === 0 && !depsOf) {
      throw new TueError('usage', 'TARGET is missing; name one, or a folder with --deps-of');
    }
    const isForAnotherMachine = flags.os !== undefined || flags['ros-distro'] !== undefined;
    if (isForAnotherMachine && !flags['dry-run']) {
      const message = '--os and --ros-distro plan for another machine, so they need --dry-run';
      const hint = "To change an environment's distro: tue-env config set TUE_ENV_ROS_DISTRO NAME";
      throw new TueError('usage', message, { hint });
    }
    const fromSource = flags['from-source'];
    if (flags.recursive && fromSource === undefined) {
      throw new TueError('usage', '--recursive needs --from-source');
    }
    const request = {
      command,
      patterns,
      depsOf,
      env: flags.env,
      os: flags.os,
      rosDistro: flags['ros-distro'],
      fromSource: fromSource && flags.recursive ? ('recursive' as const) : fromSource,
      rosDeps: !flags['no-ros-deps'],
      testDepend: this.isCancelled('--test-depend') ? false : flags['test-depend'],
      docDepend: this.isCancelled('--doc-depend') ? false : flags['doc-depend'],
      tryBranches: (flags['try-branch'] ?? []).filter(Boolean).toReversed(),
    };
    const project = chosenProject(flags.env);
    if (!project) {
      return this.previewOrPerform(flags, request, { preview: previewInstall, perform: install });
    }
    refuseInProject(request);
    const { previewProject, syncProject } = await import('../features/project/sync.js');
    const forms = { preview: previewProject, perform: syncProject };
    await this.previewOrPerform(flags, { ...request, project }, forms);
  }

  /** `--no-ros-deps` cancels the flags before it. A flag after it brings its dependencies back. */
  private isCancelled(flag: string): boolean {
    return this.argv.lastIndexOf(flag) < this.argv.lastIndexOf('--no-ros-deps');
  }
}
