// The variables of what is active on the machine must stay out of an isolated environment.
import path from 'node:path';
import { parseVariables } from '../../host/bash.js';
import { exists } from '../../host/files.js';
import { isInside, packageFile } from '../../host/paths.js';
import { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import type { Variables } from '../../host/variables.js';
import type { Environment } from '../environment.js';

const DEACTIVATE = 'source "$1"; _tue_deactivate; _tue_forget_outside; exec /usr/bin/env -0';

/** What the setup files of ROS and of a venv set. Choices of the user's, such as ROS_DOMAIN_ID, are not among them. */
const OF_AN_INSTALLATION =
  /^(ROS_(DISTRO|VERSION|PYTHON_VERSION|ROOT|ETC_DIR)|VIRTUAL_ENV(_PROMPT)?|PYTHONHOME|TUE_ENV_(LOADED|TAG|(TARGETS_|WS_)?DIR))$/;
/** Every entry of these lists belongs to a ROS installation or a workspace. */
const ROS_LISTS = ['AMENT_PREFIX_PATH', 'COLCON_PREFIX_PATH', 'ROS_PACKAGE_PATH'];

function entriesOf(list: string | undefined): string[] {
  return list?.split(':').filter((entry) => path.isAbsolute(entry)) ?? [];
}

/** The folders of what was loaded without our hook: by tue-env 1.42, or by `source /opt/ros/humble/setup.bash`. */
function loadedFolders(variables: Variables): string[] {
  const isCatkinSpace = (dir: string): boolean => exists(path.join(dir, '.catkin'));
  const folders = [
    ...entriesOf(variables.CMAKE_PREFIX_PATH).filter(isCatkinSpace),
    ...[...ROS_LISTS, 'VIRTUAL_ENV', 'TUE_ENV_DIR'].flatMap((name) => entriesOf(variables[name])),
  ];
  // Debian's ROS packages have the prefix /usr, and an environment may be the home folder.
  const holdsMore = (dir: string): boolean =>
    ['/usr/bin', '/usr/share', variables.HOME ?? '/'].some((other) => isInside(other, dir));
  return ['/opt/ros', ...folders.filter((dir) => !holdsMore(dir))];
}

/** Takes out what ROS, a workspace or a venv has put into the variables. */
export function withoutInstallations(variables: Variables): Variables {
  const folders = loadedFolders(variables);
  const isLoaded = (entry: string): boolean =>
    path.isAbsolute(entry) && folders.some((dir) => isInside(entry, dir));
  const kept = Object.entries(variables).flatMap(([name, value = '']): [string, string][] => {
    if (OF_AN_INSTALLATION.test(name) || ROS_LISTS.includes(name)) return [];
    if (variables[name] === undefined) return [];
    if (!/PATH$|_DIRS$|_DIRECTORIES$|^LD_PRELOAD$/.test(name)) return [[name, value]];
    const entries = value.split(':').filter((entry) => !isLoaded(entry));
    return entries.length > 0 ? [[name, entries.join(':')]] : [];
  });
  return Object.fromEntries(kept);
}

/** The variables as after `tue env deactivate`. Only bash knows how to undo an activation. */
export async function deactivated(variables: Variables, reporter: Reporter): Promise<Variables> {
  const isActive = (variables._TUE_SET_TUE_ENV ?? variables._TUE_OUTSIDE) !== undefined;
  if (!isActive) return variables;
  const script = packageFile('shell/activate.bash');
  const host = new Host(reporter, { ...variables, BASH_ENV: undefined });
  const { stdout } = await host.run(['/bin/bash', '--norc', '-c', DEACTIVATE, 'tue', script]);
  const { SHLVL, PWD, OLDPWD, BASH_ENV } = variables;
  return { ...parseVariables(stdout), SHLVL, PWD, OLDPWD, BASH_ENV };
}

/** The caller's variables for a program inside the environment's root. They still choose the same environment. */
export async function variablesForRoot(
  { name, dir, projectDir }: Environment,
  variables: Variables,
  reporter: Reporter,
): Promise<Variables> {
  const own = withoutInstallations(await deactivated(variables, reporter));
  if (variables.TUE_ENV !== name) return { ...own, TUE_ENV: undefined };
  // A project's environment is not registered, so only its folder finds it.
  return { ...own, TUE_ENV: name, TUE_ENV_DIR: projectDir === undefined ? undefined : dir };
}
