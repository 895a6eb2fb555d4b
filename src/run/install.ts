import { builtInTargetsDir, openCatalog } from '../environment/targets/catalogs.js';
import {
  checkNewEnvironment,
  createEnvironment,
  distroFor,
  firstEnvironment,
} from '../environment/create.js';
import { refreshTargets } from '../environment/targets/refresh.js';
import type { Environment } from '../environment/environment.js';
import { isFirstUse, openEnvironment } from '../environment/registry.js';
import { isInUnderlay } from '../environment/underlays.js';
import { askShell } from '../host/calling-shell.js';
import type { Reporter } from '../host/reporter.js';
import { withScratch } from '../host/scratch.js';
import type { Change, RunContext } from '../installers/run-context.js';
import { Catalog } from '../resolver/catalog.js';
import { planAndApply, type RunResult, type RunRequest } from './plan-and-apply.js';
import { refuseFaults } from './plan/planning.js';
import { packagesToServe, rootsNeededBy, rootsToInstall } from './plan/roots.js';
import { resolveContextOf, runContextIn, newRunContext } from './context.js';
import { withRecordedRun } from './record/recorded-run.js';

export interface InstallRequest extends RunRequest {
  env?: string;
  /** Folders whose packages' dependencies are asked for, as if each had been named. */
  depsOf?: readonly string[];
}

async function runInstall(
  environment: Environment,
  context: RunContext,
  request: InstallRequest,
): Promise<RunResult> {
  if (!request.depsOf) return planAndApply(environment, context, request);
  const packages = request.depsOf.flatMap(packagesToServe);
  return withScratch(async (scratch) => {
    // Which target a dependency means depends on the newest recipes.
    const catalog =
      request.catalog ?? (await refreshTargets(environment, { ...request, scratch }, context));
    const { targets, gone, dependencies } = rootsNeededBy(packages, {
      ...resolveContextOf(environment, catalog, context, request),
      isInUnderlay: (name) => isInUnderlay(environment, name),
    });
    refuseFaults(gone, request.keepGoing);
    const result = await planAndApply(environment, context, {
      ...request,
      catalog,
      dependencies,
      patterns: [...request.patterns, ...targets],
    });
    return { ...result, errors: [...gone, ...result.errors] };
  });
}

/** With no environment yet, the first install makes one on the built-in targets; a dry run imagines it. */
async function installFirst(request: InstallRequest, reporter: Reporter): Promise<RunResult> {
  const context = newRunContext(reporter);
  const first = firstEnvironment(request.rosDistro ?? distroFor(request.os ?? context.os.codename));
  const { environment } = first;
  const catalog = Catalog.of(environment.targetsDir, builtInTargetsDir());
  rootsToInstall(request.patterns, catalog);
  request.depsOf?.forEach(packagesToServe);
  checkNewEnvironment(first);
  const what = `the default environment '${environment.name}' in ${environment.dir}, on the built-in targets`;
  if (request.dryRun) {
    reporter.info(`there is no environment yet; this would create ${what}`);
    return runInstall(environment, await runContextIn(environment, reporter, first.settings), {
      ...request,
      catalog,
    });
  }
  await createEnvironment({ ...first, asDefault: true }, context);
  reporter.info(`there was no environment yet; created ${what}`);
  askShell('switch', environment.name);
  return install(request, reporter, context.changes);
}

/** `tue-get install` and `update`. */
export async function install(
  request: InstallRequest,
  reporter: Reporter,
  earlier: readonly Change[] = [],
): Promise<RunResult> {
  if (request.command === 'install' && isFirstUse(request.env))
    return installFirst(request, reporter);
  const environment = openEnvironment(request.env);
  openCatalog(environment);
  if (request.dryRun)
    return runInstall(environment, await runContextIn(environment, reporter), request);
  const folders = (request.depsOf ?? []).flatMap((dir) => ['--deps-of', dir]);
  return withRecordedRun(
    environment,
    [request.command, ...request.patterns, ...folders],
    reporter,
    (context) => {
      context.changes.push(...earlier);
      return runInstall(environment, context, request);
    },
  );
}
