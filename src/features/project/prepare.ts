// Makes a project's `.tue/` ready for a run.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { checkEnvironmentFolder, USUAL_VENV } from '../../environment/create.js';
import { tueDir, venvOf, type Environment } from '../../environment/environment.js';
import { projectAt, recordedFolderOf, rememberProject } from '../../environment/project.js';
import type { Project } from '../../environment/project.js';
import { recordedTargets } from '../../environment/records/installed.js';
import { setExport, setSetting } from '../../environment/settings.js';
import { createVenv, isUnfinished } from '../../environment/venv.js';
import { exists, isDirectory, listDirectory, lstat, realPath } from '../../host/files.js';
import { writeAtomically } from '../../host/files.js';
import type { Reporter } from '../../host/reporter.js';
import { refuseSudoOnUserFolders } from '../../host/user.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Goal } from './goal.js';
import { arrangeLayers } from './layers.js';
import { relocate } from './relocate.js';

function refuseOtherFolder(project: Project): void {
  const { dir, metaDir } = project.environment;
  if (!lstat(dir)) return;
  const hint = 'Move it away, and run the command again.';
  const former = recordedFolderOf(project) ?? project.dir;
  if (former !== project.dir && realPath(projectAt(former).environment.dir) === realPath(dir)) {
    const message = `${dir} is a link to the environment of the project in ${former}`;
    throw new TueError('environment', message, { hint });
  }
  // `tue env trust` makes these two.
  const isEmpty = listDirectory(dir).every((name) => ['.gitignore', 'trust'].includes(name));
  if (isDirectory(dir) && (isEmpty || isDirectory(metaDir))) return;
  throw new TueError('environment', `${dir} exists, and is not a project's environment`, { hint });
}

/** Throws where `claimFolder` would refuse. */
export function checkFolder(project: Project): void {
  const { dir } = project.environment;
  checkEnvironmentFolder(dir);
  refuseOtherFolder(project);
  refuseSudoOnUserFolders([dir, tueDir()]);
}

/** Creates the folder, or takes over one that came along with a move or a copy. */
export function claimFolder(project: Project, reporter: Reporter): void {
  const { environment } = project;
  checkFolder(project);
  const ignoreFile = path.join(environment.dir, '.gitignore');
  if (!lstat(ignoreFile)) writeAtomically(ignoreFile, '*\n');
  if (!exists(environment.userSetupFile)) {
    // Without this line, a shell that has another environment's variables would share its clones.
    setExport(environment, 'TUE_ENV_REPOS_DIR', 'export TUE_ENV_REPOS_DIR="${TUE_ENV_DIR}/repos"');
  }
  const former = recordedFolderOf(project);
  if (former !== undefined && former !== project.dir) relocate(project, former, reporter);
  rememberProject(project);
}

export function settingsOf({ platform }: Goal): Record<string, string> {
  return { TUE_ENV_ROS_DISTRO: platform.rosDistro, TUE_ENV_ROS_VERSION: platform.rosVersion };
}

function setDistro(environment: Environment, goal: Goal, { host }: RunContext): void {
  const former = host.variables.TUE_ENV_ROS_DISTRO;
  const { rosDistro } = goal.platform;
  if (former && former !== rosDistro && recordedTargets(environment).length > 0) {
    const advice = "run 'tue-make clean' before you build";
    host.reporter.warn(`the ROS distro changes from ${former} to ${rosDistro}; ${advice}`);
  }
  for (const [name, value] of Object.entries(settingsOf(goal))) {
    setSetting(environment, name, value);
    host.variables[name] = value;
  }
}

/** Gives the environment its distro, its layers and a venv. The caller holds the environment's lock. */
export async function furnish(
  environment: Environment,
  goal: Goal,
  context: RunContext,
): Promise<void> {
  setDistro(environment, goal, context);
  await arrangeLayers(environment, goal.layers, context);
  if (venvOf(environment) !== undefined && !isUnfinished(environment)) return;
  await createVenv(environment, USUAL_VENV, context);
  const { variables } = context.host;
  variables.VIRTUAL_ENV = environment.venvDir;
  variables.PATH = `${path.join(environment.venvDir, 'bin')}:${variables.PATH}`;
}
