// `tue-get sync PACK`: an ordinary sync, for which the pack stands in for the network.
import { TueError } from '../../base/error.js';
import { checkNewEnvironment, createEnvironment, distroFor } from '../../environment/create.js';
import { firstEnvironment, USUAL_VENV, type NewEnvironment } from '../../environment/create.js';
import { venvOf } from '../../environment/environment.js';
import { recordedTargets } from '../../environment/records/installed.js';
import { chosenProject, isFirstUse, openEnvironment } from '../../environment/registry.js';
import { PROJECT_TARGET } from '../../environment/targets/project-targets.js';
import { createVenv } from '../../environment/venv.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Reporter } from '../../host/reporter.js';
import { checkDistroName } from '../../ros/distros.js';
import { changeEnvironment, runContextIn } from '../../run/context.js';
import { withRecordedRun } from '../../run/record/recorded-run.js';
import type { RunResult } from '../../run/request.js';
import { checkFit, previewSyncTo, syncTo, type SyncRequest } from '../lock/index.js';
import { Arrival } from './arrival.js';
import { enterProject, previewIntoProject, syncIntoProject } from './into-project.js';
import { lockedLayers, placeLayers, previewCatalog } from './layers.js';
import { withOpenPack, type OpenPack } from './open-pack.js';

function firstFor({ lock: { ros }, manifest }: OpenPack): NewEnvironment {
  const distro = checkDistroName(ros.distro ?? distroFor(manifest.platform.os));
  const { environment, settings } = firstEnvironment(distro, ros.version ?? undefined);
  const first = { environment, settings, asDefault: true };
  checkNewEnvironment(first);
  return first;
}

function describeFirst({ environment: { name, dir } }: NewEnvironment): string {
  return `the default environment '${name}' in ${dir}`;
}

/** Changes nothing. `first` is set if there is no environment yet. */
async function arrivalFor(
  pack: OpenPack,
  request: SyncRequest,
  reporter: Reporter,
): Promise<{ arrival: Arrival; first?: NewEnvironment }> {
  if (pack.lock.requested.includes(PROJECT_TARGET)) {
    throw new TueError('environment', "the pack is a project's, and needs that project's files", {
      hint: "Nothing has changed. Copy the project's folder here, without .tue, and run the command inside it.",
    });
  }
  const first = isFirstUse(request.env) ? firstFor(pack) : undefined;
  const environment = first?.environment ?? openEnvironment(request.env);
  const context = await runContextIn(environment, reporter, first?.settings);
  const arrival = new Arrival(pack, environment, context);
  checkFit(environment, arrival.lock, request, context);
  return { arrival, first };
}

/** An environment without targets gets a venv if the packed environment has one. */
async function furnish(arrival: Arrival, first?: NewEnvironment): Promise<void> {
  const { pack, environment, context } = arrival;
  const { reporter } = context.host;
  const isEmpty = venvOf(environment) === undefined && recordedTargets(environment).length === 0;
  const venv = pack.manifest.hasVenv && isEmpty ? USUAL_VENV : undefined;
  await arrival.prepare({ makesVenv: venv !== undefined });
  if (first) {
    await createEnvironment({ ...first, venv }, context);
    reporter.info(`there was no environment yet; created ${describeFirst(first)}`);
  } else if (venv) {
    await changeEnvironment(environment, reporter, () => createVenv(environment, venv, context));
  }
}

/** The pack is checked against the system that it is for, and is unpacked only once. */
async function enterSystem(
  request: SyncRequest,
  options: { mayMakeRoot: boolean },
  reporter: Reporter,
): Promise<void> {
  const project = chosenProject(request.env);
  if (project) await enterProject(project, request, options, reporter);
  else if (!isFirstUse(request.env)) openEnvironment(request.env);
}

export async function syncFromPack(request: SyncRequest, reporter: Reporter): Promise<RunResult> {
  const { file = '' } = request;
  await enterSystem(request, { mayMakeRoot: true }, reporter);
  const project = chosenProject(request.env);
  return withOpenPack(resolveUserPath(file), reporter, async (pack) => {
    if (project) return syncIntoProject(project, pack, request, reporter);
    const { arrival, first } = await arrivalFor(pack, request, reporter);
    const { environment, lock, places } = arrival;
    await furnish(arrival, first);
    return withRecordedRun(environment, ['sync', file], reporter, async (context) => {
      context.changes.push(...arrival.context.changes);
      await placeLayers(environment, lockedLayers(environment, lock, places), pack, context);
      return arrival.finish(await syncTo(environment, lock, request, context));
    });
  });
}

export async function previewFromPack(
  request: SyncRequest,
  reporter: Reporter,
): Promise<RunResult> {
  await enterSystem(request, { mayMakeRoot: false }, reporter);
  const project = chosenProject(request.env);
  return withOpenPack(resolveUserPath(request.file ?? ''), reporter, async (pack) => {
    if (project) return previewIntoProject(project, pack, request, reporter);
    const { arrival, first } = await arrivalFor(pack, request, reporter);
    const { environment, lock, context } = arrival;
    await arrival.preview();
    if (first) {
      reporter.info(`there is no environment yet; this would create ${describeFirst(first)}`);
    }
    const catalog = await previewCatalog(pack, environment, lock, context);
    return previewSyncTo(environment, lock, { ...request, catalog }, context);
  });
}
