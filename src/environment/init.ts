// What `tue-env init` makes of the choices that the user leaves open.
import { homedir } from 'node:os';
import path from 'node:path';
import { realPath } from '../host/files.js';
import { thisOperatingSystem } from '../host/os.js';
import { resolveUserPath } from '../host/paths.js';
import type { Reporter } from '../host/reporter.js';
import { usualOsFor } from '../ros/distros.js';
import {
  checkEnvironmentName,
  checkNewEnvironment,
  distroFor,
  type NewEnvironment,
} from './create.js';
import { checkTypedDistro, hasDistroSetting } from './distro.js';
import { environmentAt, type Environment } from './environment.js';
import type { Release } from './isolation/archives.js';
import { checkRelease } from './isolation/make-root.js';
import { systemOf } from './isolation/system.js';
import { environmentNames } from './registry.js';
import { awaitsTargets } from './targets/catalogs.js';

export interface InitRequest extends Pick<NewEnvironment, 'targets' | 'venv'> {
  name: string;
  dir?: string;
  rosDistro?: string;
  isolated?: boolean;
  os?: string;
  mirror?: string;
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
function withDistro(environment: Environment, os: string, rosDistro?: string): Partial<InitPlan> {
  if (rosDistro !== undefined) return { settings: { TUE_ENV_ROS_DISTRO: rosDistro } };
  if (hasDistroSetting(environment)) return {};
  const fallbackDistro = distroFor(os);
  const remark = `Its ROS distro is ${fallbackDistro}, the usual one for ${os}; --ros-distro names another.`;
  return { fallbackDistro, remarks: [remark] };
}

/** A folder that was an isolated environment before keeps its root. */
function releaseFor(environment: Environment, request: InitRequest): Release | undefined {
  const { isolated, rosDistro } = request;
  const present = systemOf(environment)?.os;
  if (!isolated && present === undefined) return undefined;
  const os = request.os ?? present ?? usualOsFor(rosDistro, thisOperatingSystem().codename);
  const release = { os, mirror: request.mirror?.replace(/\/+$/, '') };
  checkRelease(release);
  return release;
}

export function planInit(request: InitRequest, reporter: Reporter): InitPlan {
  const { name, rosDistro, targets, venv } = request;
  checkEnvironmentName(name);
  const environment = environmentAt(name, folderFor(request));
  const asDefault = environmentNames().length === 0;
  const release = releaseFor(environment, request);
  if (rosDistro !== undefined) checkTypedDistro(rosDistro, reporter, release?.os);
  const plan = {
    release,
    environment,
    targets,
    venv,
    asDefault,
    remarks: [],
    ...withDistro(environment, release?.os ?? thisOperatingSystem().codename, rosDistro),
  };
  checkNewEnvironment(plan);

  const remarks = [...plan.remarks];
  if (release) {
    remarks.unshift(
      `It is isolated, with a ${release.os} system of its own. 'tue env shell ${name}' opens a shell there.`,
    );
  }
  if (targets === undefined && awaitsTargets(environment)) {
    remarks.push(
      `It has the built-in targets; for your own, run: tue-env init-targets ${name} URL`,
    );
  }
  if (asDefault) remarks.push('It is your first environment, and so the default.');
  return { ...plan, remarks };
}
