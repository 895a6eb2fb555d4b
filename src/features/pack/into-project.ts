// A sync from a pack inside a project. The project's own files come with the project, and not with the pack.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { venvOf } from '../../environment/environment.js';
import { readProject } from '../../environment/project-file.js';
import { isSynced, type Project } from '../../environment/project.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Reporter } from '../../host/reporter.js';
import { newRunContext, runContextIn } from '../../run/context.js';
import type { RunResult } from '../../run/request.js';
import type { SyncRequest } from '../lock/index.js';
import { changeSince, previewProject, syncProject, type ProjectRequest } from '../project/index.js';
import { checkProjectRoot, enterNewRoot, enterOrFindRelease } from '../project/index.js';
import { Arrival } from './arrival.js';
import { LOCK, readPackHead, type PackHead } from './container.js';
import { refuseOtherPlatform } from './fit.js';
import type { OpenPack } from './open-pack.js';

function refuseOtherProject(project: Project, { lock }: PackHead): void {
  const change = changeSince(lock, readProject(project));
  if (change !== undefined) {
    throw new TueError('file', `the pack's lock does not fit ${project.file}: ${change}`, {
      hint: "Nothing has changed. Copy the project's files as they were when the pack was made, or pass --env NAME.",
    });
  }
}

/** Returns only where this process sees the project's packages. An isolated project first gets its root. */
export async function enterProject(
  project: Project,
  { file = '', mirror }: SyncRequest,
  { mayMakeRoot }: { mayMakeRoot: boolean },
  reporter: Reporter,
): Promise<void> {
  const release = enterOrFindRelease(project, mirror);
  if (!release) return;
  const head = await readPackHead(resolveUserPath(file));
  refuseOtherProject(project, head);
  await refuseOtherPlatform(head.manifest, newRunContext(reporter, release.os));
  await checkProjectRoot(project, release, reporter);
  if (mayMakeRoot) return enterNewRoot(project, release, reporter);
  throw new TueError('environment', 'a dry run from a pack needs the root of the project', {
    hint: "The pack fits the project's files. A real sync makes the root first.",
  });
}

async function arrivalIn(project: Project, pack: OpenPack, reporter: Reporter): Promise<Arrival> {
  refuseOtherProject(project, pack);
  const { environment } = project;
  if (isSynced(project)) {
    return new Arrival(pack, environment, await runContextIn(environment, reporter));
  }
  // The settings in a `.tue/` that this user has not synced may be anyone's code.
  const context = newRunContext(reporter);
  context.host.variables.TUE_ENV_REPOS_DIR = undefined;
  return new Arrival(pack, environment, context);
}

function requestFor(project: Project, { dir }: OpenPack, request: SyncRequest): ProjectRequest {
  const { jobs, keepGoing, allowBreaking } = request;
  const withPackedLock = { ...project, lockFile: path.join(dir, LOCK) };
  const options = { jobs, keepGoing, allowBreaking, mustBeLocked: true };
  return { ...options, project: withPackedLock, command: 'sync', patterns: [] };
}

export async function syncIntoProject(
  project: Project,
  pack: OpenPack,
  request: SyncRequest,
  reporter: Reporter,
): Promise<RunResult> {
  const arrival = await arrivalIn(project, pack, reporter);
  await arrival.prepare({ makesVenv: venvOf(project.environment) === undefined });
  const result = await syncProject(requestFor(project, pack, request), reporter);
  return arrival.finish({ ...result, changes: [...arrival.context.changes, ...result.changes] });
}

export async function previewIntoProject(
  project: Project,
  pack: OpenPack,
  request: SyncRequest,
  reporter: Reporter,
): Promise<RunResult> {
  const arrival = await arrivalIn(project, pack, reporter);
  await arrival.preview();
  return previewProject(requestFor(project, pack, request), reporter);
}
