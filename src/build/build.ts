import path from 'node:path';
import { TueError } from '../base/error.js';
import { shellQuote } from '../base/text.js';
import type { Environment } from '../environment/environment.js';
import { variablesOf } from '../environment/variables.js';
import { exists, makeDirectory } from '../host/files.js';
import { Host } from '../host/process.js';
import type { Reporter } from '../host/reporter.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import { missingRosSetting } from '../schema/recipe.js';

function catkinCommands(workspace: string, underlay: string | undefined, args: readonly string[]): string[][] {
  const settings = [
    '-DCMAKE_POLICY_VERSION_MINIMUM=3.5',
    '-DCMAKE_BUILD_TYPE=RelWithDebInfo',
    '-DCATKIN_ENABLE_TESTING=OFF',
  ];
  const configure = [
    'catkin',
    'config',
    '--init',
    '--mkdirs',
    '--workspace',
    workspace,
    ...(underlay ? ['--extend', underlay] : []),
    '--cmake-args',
    ...settings,
  ];
  return [
    ...(exists(path.join(workspace, '.catkin_tools')) ? [] : [configure]),
    ['catkin', 'build', '--workspace', workspace, ...args],
  ];
}

function colconCommands(forRelease: boolean, args: readonly string[]): string[][] {
  return [
    [
      'colcon',
      'build',
      ...(forRelease ? [] : ['--merge-install', '--symlink-install']),
      '--base-paths',
      'src',
      ...args,
    ],
  ];
}

/** Runs the build tool on the workspace. A dry run returns the commands instead. */
export async function build(
  environment: Environment,
  args: readonly string[],
  dryRun: boolean,
  reporter: Reporter,
): Promise<string[]> {
  const host = new Host(reporter);
  host.variables = await variablesOf(environment, host);
  const { TUE_ENV_ROS_VERSION: version, TUE_ENV_ROS_DISTRO: distro, CI_INSTALL } = host.variables;
  if (!version) throw missingRosSetting('TUE_ENV_ROS_DISTRO', 'jazzy');
  const { workspaceDir: cwd } = environment;
  const underlay = [`/opt/ros/${distro}`].find((dir) => exists(path.join(dir, 'setup.bash')));
  const commands = version === '1' ? catkinCommands(cwd, underlay, args) : colconCommands(CI_INSTALL === 'true', args);
  if (dryRun) return commands.map((command) => command.map(shellQuote).join(' '));

  refuseSudoOnUserFolders([environment.dir]);
  makeDirectory(path.join(cwd, 'src'));
  const inUnderlay = underlay
    ? [
        'bash',
        '-c',
        'setup=$1 tool=("${@:2}"); set --; source "$setup"; exec "${tool[@]}"',
        'bash',
        `${underlay}/setup.bash`,
      ]
    : [];
  for (const command of commands) {
    const [tool = ''] = command;
    if (!host.which(tool))
      throw new TueError('command', `${tool} is not installed`, {
        hint: `Install it with 'tue-get install ros${version}'.`,
      });
    const { status } = await host.attempt([...inUnderlay, ...command], { cwd, terminal: 'all' });
    if (status !== 0) throw new TueError('command', `the build failed: ${tool} ended with status ${status}`);
  }
  return [];
}
