import { builtInTargetsDir, openCatalog } from '../environment/catalogs.js';
import { checkNewEnvironment, createEnvironment, distroFor, firstEnvironment } from '../environment/create.js';
import { refreshTargets } from '../environment/refresh.js';
import type { Environment } from '../environment/environment.js';
import { isFirstUse, openEnvironment } from '../environment/registry.js';
import { isInUnderlay } from '../environment/underlays.js';
import { askShell } from '../host/calling-shell.js';
import type { Reporter } from '../host/reporter.js';
import { withScratch } from '../host/scratch.js';
import type { Change, System } from '../installers/machine.js';
import { Catalog } from '../resolver/catalog.js';
import { runPass, type InstallResult, type PassRequest } from './pass.js';
import { refuseFaults } from './planning.js';
import { packagesToServe, rootsNeededBy, rootsToInstall } from './roots.js';
import { contextOf, systemIn, thisSystem } from './session.js';
import { transact } from './transaction.js';

export interface InstallRequest extends PassRequest {
  env?: string;
  /** Folders whose packages' dependencies are asked for, as if each had been named. */
  depsOf?: readonly string[];
}

async function passFor(environment: Environment, system: System, request: InstallRequest): Promise<InstallResult> {
  if (!request.depsOf) return runPass(environment, system, request);
  const packages = request.depsOf.flatMap(packagesToServe);
  return withScratch(async (scratch) => {
    // Which target a dependency means depends on the newest recipes.
    const catalog = request.catalog ?? (await refreshTargets(environment, { ...request, scratch }, system));
    const { targets, gone, dependencies } = rootsNeededBy(packages, {
      ...contextOf(environment, catalog, system, request),
      isInUnderlay: (name) => isInUnderlay(environment, name),
    });
    refuseFaults(gone, request.keepGoing);
    const result = await runPass(environment, system, {
      ...request,
      catalog,
      dependencies,
      patterns: [...request.patterns, ...targets],
    });
    return { ...result, errors: [...gone, ...result.errors] };
  });
}

/** With no environment yet, the first install makes one on the built-in targets; a dry run imagines it. */
async function installFirst(request: InstallRequest, reporter: Reporter): Promise<InstallResult> {
  const system = thisSystem(reporter);
  const first = firstEnvironment(request.rosDistro ?? distroFor(request.os ?? system.os.codename));
  const { environment } = first;
  const catalog = Catalog.of(environment.targetsDir, builtInTargetsDir());
  rootsToInstall(request.patterns, catalog);
  request.depsOf?.forEach(packagesToServe);
  checkNewEnvironment(first);
  const what = `the default environment '${environment.name}' in ${environment.dir}, on the built-in targets`;
  if (request.dryRun) {
    reporter.info(`there is no environment yet; this would create ${what}`);
    return passFor(environment, await systemIn(environment, reporter, first.settings), { ...request, catalog });
  }
  await createEnvironment({ ...first, asDefault: true }, system);
  reporter.info(`there was no environment yet; created ${what}`);
  askShell('switch', environment.name);
  return install(request, reporter, system.changes);
}

/** `tue-get install` and `update`. */
export async function install(
  request: InstallRequest,
  reporter: Reporter,
  earlier: readonly Change[] = [],
): Promise<InstallResult> {
  if (request.command === 'install' && isFirstUse(request.env)) return installFirst(request, reporter);
  const environment = openEnvironment(request.env);
  openCatalog(environment);
  if (request.dryRun) return passFor(environment, await systemIn(environment, reporter), request);
  const folders = (request.depsOf ?? []).flatMap((dir) => ['--deps-of', dir]);
  return transact(environment, [request.command, ...request.patterns, ...folders], reporter, (system) => {
    system.changes.push(...earlier);
    return passFor(environment, system, request);
  });
}
