import { builtInTargetsDir, openCatalog } from '../environment/catalogs.js';
import { checkNewEnvironment, createEnvironment, distroFor, firstEnvironment } from '../environment/create.js';
import { isFirstUse, openEnvironment } from '../environment/registry.js';
import { askShell } from '../host/calling-shell.js';
import type { Reporter } from '../host/reporter.js';
import type { Change } from '../installers/machine.js';
import { Catalog } from '../resolver/catalog.js';
import { runPass, type InstallResult, type PassRequest } from './pass.js';
import { rootsToInstall } from './roots.js';
import { systemIn, thisSystem } from './session.js';
import { transact } from './transaction.js';

export interface InstallRequest extends PassRequest {
  env?: string;
}

/** With no environment yet, the first install makes one on the built-in targets; a dry run imagines it. */
async function installFirst(request: InstallRequest, reporter: Reporter): Promise<InstallResult> {
  const system = thisSystem(reporter);
  const first = firstEnvironment(request.rosDistro ?? distroFor(request.os ?? system.os.codename));
  const { environment } = first;
  const catalog = Catalog.of(environment.targetsDir, builtInTargetsDir());
  rootsToInstall(request.patterns, catalog);
  checkNewEnvironment(first);
  const what = `the default environment '${environment.name}' in ${environment.dir}, on the built-in targets`;
  if (request.dryRun) {
    reporter.info(`there is no environment yet; this would create ${what}`);
    return runPass(environment, await systemIn(environment, reporter, first.settings), { ...request, catalog });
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
  if (request.dryRun) return runPass(environment, await systemIn(environment, reporter), request);
  return transact(environment, [request.command, ...request.patterns], reporter, (system) => {
    system.changes.push(...earlier);
    return runPass(environment, system, request);
  });
}
