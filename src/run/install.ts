import {
  checkNewEnvironment,
  createEnvironment,
  distroFor,
  firstEnvironment,
} from '../environment/create.js';
import type { Environment } from '../environment/environment.js';
import { isFirstUse, openEnvironment } from '../environment/registry.js';
import { builtInTargetsDir, openCatalog } from '../environment/targets/catalogs.js';
import { askShell } from '../host/calling-shell.js';
import { thisOperatingSystem } from '../host/os.js';
import type { Reporter } from '../host/reporter.js';
import type { Change } from '../installers/run-context.js';
import { Catalog } from '../resolver/catalog.js';
import { newRunContext, runContextIn } from './context.js';
import { packagesToServe, rootsToInstall } from './plan/roots.js';
import { previewRun } from './preview.js';
import { withRecordedRun } from './record/recorded-run.js';
import type { RunRequest, RunResult } from './request.js';
import { performRun } from './run.js';

export interface InstallRequest extends RunRequest {
  env?: string;
}

/** The environment that the first install on a machine makes. */
interface FirstUse {
  first: ReturnType<typeof firstEnvironment>;
  catalog: Catalog;
  description: string;
}

/** Refuses a request that cannot succeed, before the environment is made. */
function planFirstUse(request: InstallRequest): FirstUse | undefined {
  if (request.command !== 'install' || !isFirstUse(request.env)) return undefined;
  const distro = request.rosDistro ?? distroFor(request.os ?? thisOperatingSystem().codename);
  const first = firstEnvironment(distro);
  const { name, dir, targetsDir } = first.environment;
  const catalog = Catalog.of(targetsDir, builtInTargetsDir());
  rootsToInstall(request.patterns, catalog);
  request.depsOf?.forEach(packagesToServe);
  checkNewEnvironment(first);
  const description = `the default environment '${name}' in ${dir}, on the built-in targets`;
  return { first, catalog, description };
}

async function createFirst(
  { first, description }: FirstUse,
  reporter: Reporter,
): Promise<Change[]> {
  const context = newRunContext(reporter);
  await createEnvironment({ ...first, asDefault: true }, context);
  reporter.info(`there was no environment yet; created ${description}`);
  askShell('switch', first.environment.name);
  return context.changes;
}

/** Throws if the environment has no targets yet. */
function openWithTargets(name: string | undefined): Environment {
  const environment = openEnvironment(name);
  openCatalog(environment);
  return environment;
}

/** `tue-get install` and `tue-get update`. */
export async function install(request: InstallRequest, reporter: Reporter): Promise<RunResult> {
  const firstUse = planFirstUse(request);
  const earlierChanges = firstUse ? await createFirst(firstUse, reporter) : [];
  const environment = openWithTargets(request.env);
  const folders = (request.depsOf ?? []).flatMap((dir) => ['--deps-of', dir]);
  const command = [request.command, ...request.patterns, ...folders];
  return withRecordedRun(environment, command, reporter, (context) => {
    context.changes.push(...earlierChanges);
    return performRun(environment, context, request);
  });
}

export async function previewInstall(
  request: InstallRequest,
  reporter: Reporter,
): Promise<RunResult> {
  const firstUse = planFirstUse(request);
  if (!firstUse) {
    const environment = openWithTargets(request.env);
    return previewRun(environment, await runContextIn(environment, reporter), request);
  }
  const { first, catalog, description } = firstUse;
  reporter.info(`there is no environment yet; this would create ${description}`);
  const context = await runContextIn(first.environment, reporter, first.settings);
  return previewRun(first.environment, context, { ...request, catalog });
}
