// What an isolated environment needs of the machine, and of its own root.
import type { SetupFinding } from '../../base/finding.js';
import type { Environment } from '../../environment/environment.js';
import { refuseMachineFor } from '../../environment/isolation/project-system.js';
import { isInsideOf, isIsolated, rootDirOf, rootOf } from '../../environment/isolation/system.js';
import { refuseOtherRoot, systemOf } from '../../environment/isolation/system.js';
import { projectOf, type Project } from '../../environment/project.js';
import { thisOperatingSystem } from '../../host/os.js';
import type { Host } from '../../host/process.js';
import { checkSupport } from '../../host/root/support.js';
import { isRoot } from '../../host/user.js';
import { checkProjectRoot, enterOrFindRelease } from '../project/index.js';
import { problem } from './finding.js';

/** Throws unless the root is there and can be entered. */
export async function checkEntry(environment: Environment, host: Host): Promise<SetupFinding[]> {
  refuseOtherRoot(environment);
  if (!isIsolated(environment) || isInsideOf(environment)) return [];
  rootOf(environment);
  await checkSupport(rootDirOf(environment), false, host);
  return [];
}

/** Throws if a project's file asks for another system than its environment has. */
export function checkProjectSystem(environment: Environment): void {
  const project = projectOf(environment);
  if (project && isIsolated(environment)) enterOrFindRelease(project);
  else if (project) refuseMachineFor(project);
}

/** For a process inside the root. */
export async function checkOwnRoot(environment: Environment, host: Host): Promise<SetupFinding[]> {
  const fix = "Remove the environment with 'tue env remove --purge', and create it again.";
  const recorded = systemOf(environment)?.os;
  const { codename } = thisOperatingSystem();
  if (codename !== recorded) {
    return [problem(`the root is ${codename}, and was made as ${recorded}`, fix)];
  }
  if (isRoot() || !host.which('sudo')) return [];
  const { status } = await host.attempt(['sudo', '-n', 'true']);
  const cause = 'That happens after a copy of the root, or a change of your range in /etc/subuid.';
  return status === 0 ? [] : [problem("the root's sudo does not work", `${cause} ${fix}`)];
}

/** Throws unless the first sync of an isolated project can make its root. */
export async function checkFutureRoot(project: Project, host: Host): Promise<SetupFinding[]> {
  const release = enterOrFindRelease(project);
  if (release) await checkProjectRoot(project, release, host.reporter);
  return [];
}
