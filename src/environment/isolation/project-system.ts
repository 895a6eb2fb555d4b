// Compares the system that a project's file asks for with the system that its environment has.
import { TueError } from '../../base/error.js';
import { unlessFailing } from '../../host/memo.js';
import { thisOperatingSystem } from '../../host/os.js';
import { usualOsFor } from '../../ros/distros.js';
import type { ProjectFile } from '../../schema/project.js';
import { readProject } from '../project-file.js';
import type { Project } from '../project.js';
import { recordedTargets } from '../records/installed.js';
import { hasRoot, systemOf } from './system.js';

const PURGE_AND_SYNC =
  "To follow the file, run 'tue env remove --purge' and then 'tue sync', outside of the environment's shell.";

/** The release of the project's root. Undefined for a project that uses the machine's packages. */
export function wantedOsOf(
  { environment }: Project,
  file: ProjectFile,
  lockedDistro?: string | null,
): string | undefined {
  if (!file.isolated) return undefined;
  const own = systemOf(environment)?.os ?? thisOperatingSystem().codename;
  return file.os ?? usualOsFor(file.rosDistro ?? lockedDistro ?? undefined, own);
}

function describe(os: string | undefined): string {
  return os === undefined ? "this machine's own system" : `an isolated ${os} system`;
}

/** What was installed, built and recorded for one system is wrong for every other. */
export function refuseOtherSystem(
  { environment }: Project,
  { yaml, os, isolated, rosDistro }: ProjectFile,
  wanted: string | undefined,
): void {
  const present = systemOf(environment)?.os;
  if (present === wanted) return;
  const isBlank = !hasRoot(environment) && recordedTargets(environment).length === 0;
  if (isBlank && wanted !== undefined) return;
  const followsDistro = present !== undefined && rosDistro !== undefined;
  const implied = followsDistro ? 'ros-distro' : 'isolated';
  const key = os ? 'os' : implied;
  const message = `the project asks for ${describe(wanted)}, and ${environment.dir} was made for ${describe(present)}`;
  const origin = isolated ? yaml.locate([key]) : { file: yaml.locate([]).file };
  throw new TueError('environment', message, { origin, hint: PURGE_AND_SYNC });
}

/** For a project whose environment uses the machine's packages. A faulty file is left to `tue sync`. */
export function refuseMachineFor(project: Project): void {
  const file = unlessFailing(() => readProject(project));
  if (!file?.isolated) return;
  const wanted = wantedOsOf(project, file);
  refuseOtherSystem(project, file, wanted);
  throw new TueError('environment', 'the project is isolated, and has no root yet', {
    origin: file.yaml.locate(['isolated']),
    hint: "Run 'tue sync'.",
  });
}
