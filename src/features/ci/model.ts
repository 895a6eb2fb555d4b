// The user's environment, which the workspace of `tue ci` takes its recipes and settings from.
import type { Environment } from '../../environment/environment.js';
import { refuseMachineFor } from '../../environment/isolation/project-system.js';
import { isIsolated, refuseInsideRoot } from '../../environment/isolation/system.js';
import { readProject } from '../../environment/project-file.js';
import { isSynced } from '../../environment/project.js';
import {
  chosenName,
  chosenProject,
  environmentNames,
  openEnvironment,
} from '../../environment/registry.js';
import { checkTypedDistro } from '../../environment/distro.js';
import { distroFor } from '../../environment/create.js';
import type { Variables } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { checkDistroName, rosVersionOf } from '../../ros/distros.js';
import { newRunContext, runContextIn } from '../../run/context.js';
import type { ProjectFile } from '../../schema/project.js';

export interface ModelRequest {
  env?: string;
  /** Takes the place of the environment's targets and layers. */
  targetsUrl?: string;
  rosDistro?: string;
  /** The release of the root that the run will get. */
  rootOs?: string;
}

export interface Model {
  /** Absent on a machine without an environment. */
  environment?: Environment;
  /** The file of a project that has no environment yet. */
  project?: ProjectFile;
  targetsUrl?: string;
  rosDistro: string;
  rosVersion: string;
  variables: Variables;
}

export async function modelOf(request: ModelRequest, reporter: Reporter): Promise<Model> {
  const { env, targetsUrl } = request;
  // With environments but none chosen, the built-in targets would be a guess.
  const needsNone = targetsUrl !== undefined || environmentNames().length === 0;
  const chosen = chosenProject(env);
  // A job's checkout of a project has no environment, so its file says what the targets are.
  const project = chosen && !isSynced(chosen) ? readProject(chosen) : undefined;
  const hasNone = project !== undefined || (needsNone && !chosenName(env));
  const environment = hasNone ? undefined : openEnvironment(env);
  if (chosen && environment && !isIsolated(environment)) refuseMachineFor(chosen);
  if (!chosen && !environment) refuseInsideRoot("'tue ci' without an environment");
  const { host, os } = environment
    ? await runContextIn(environment, reporter)
    : newRunContext(reporter, request.rootOs);
  const { variables } = host;

  if (request.rosDistro) checkTypedDistro(request.rosDistro, reporter, os.codename);
  const ownDistro = variables.TUE_ENV_ROS_DISTRO;
  // ROS's own container images set ROS_DISTRO.
  const known = request.rosDistro || project?.rosDistro || ownDistro || variables.ROS_DISTRO;
  const rosDistro = checkDistroName(known || distroFor(os.codename));
  const ownVersion = rosDistro === ownDistro ? variables.TUE_ENV_ROS_VERSION : undefined;
  const projectVersion = rosDistro === project?.rosDistro ? project.rosVersion : undefined;
  const rosVersion = projectVersion || ownVersion || rosVersionOf(rosDistro);
  return { environment, project, targetsUrl, rosDistro, rosVersion, variables };
}
