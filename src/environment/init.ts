// What `tue-env init` makes of the choices that the user leaves open.
import { homedir } from 'node:os';
import path from 'node:path';
import { realPath } from '../host/files.js';
import { thisOperatingSystem } from '../host/os.js';
import { resolveUserPath } from '../host/paths.js';
import type { Reporter } from '../host/reporter.js';
import {
  checkEnvironmentName,
  checkNewEnvironment,
  distroFor,
  type NewEnvironment,
} from './create.js';
import { checkTypedDistro, hasDistroSetting } from './distro.js';
import { environmentAt, type Environment } from './environment.js';
import { environmentNames } from './registry.js';
import { awaitsTargets } from './targets/catalogs.js';

export interface InitRequest extends Pick<NewEnvironment, 'targets' | 'venv'> {
  name: string;
  dir?: string;
  rosDistro?: string;
}

export interface InitPlan extends NewEnvironment {
  /** A sentence for each choice that was made for the user. */
  remarks: string[];
}

/** The current folder, unless that is the home folder: `tue-env remove` would move all of it away. */
function folderFor({ name, dir }: InitRequest): string {
  if (dir !== undefined) return resolveUserPath(dir);
  const here = resolveUserPath('.');
  return realPath(here) === realPath(homedir()) ? path.join(homedir(), 'ros', name) : here;
}

/** A folder that was an environment before keeps its distro. */
function withDistro(environment: Environment, rosDistro?: string): Partial<InitPlan> {
  if (rosDistro !== undefined) return { settings: { TUE_ENV_ROS_DISTRO: rosDistro } };
  if (hasDistroSetting(environment)) return {};
  const os = thisOperatingSystem().codename;
  const fallbackDistro = distroFor(os);
  const remark = `Its ROS distro is ${fallbackDistro}, the usual one for ${os}; --ros-distro names another.`;
  return { fallbackDistro, remarks: [remark] };
}

export function planInit(request: InitRequest, reporter: Reporter): InitPlan {
  const { name, rosDistro, targets, venv } = request;
  checkEnvironmentName(name);
  if (rosDistro !== undefined) checkTypedDistro(rosDistro, reporter);
  const environment = environmentAt(name, folderFor(request));
  const asDefault = environmentNames().length === 0;
  const plan = {
    environment,
    targets,
    venv,
    asDefault,
    remarks: [],
    ...withDistro(environment, rosDistro),
  };
  checkNewEnvironment(plan);

  const remarks = [...plan.remarks];
  if (targets === undefined && awaitsTargets(environment)) {
    remarks.push(
      `It has the built-in targets; for your own, run: tue-env init-targets ${name} URL`,
    );
  }
  if (asDefault) remarks.push('It is your first environment, and so the default.');
  return { ...plan, remarks };
}
