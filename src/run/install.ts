import path from 'node:path';
import { asFailure, TueErrors, type TueError } from '../base/error.js';
import { checkNewEnvironment, createEnvironment, distroFor, firstEnvironment } from '../environment/create.js';
import { builtInTargetsDir, openCatalog } from '../environment/catalogs.js';
import type { Environment } from '../environment/environment.js';
import { isFirstUse, openEnvironment, setDefault } from '../environment/registry.js';
import { readState, writeState } from '../environment/state.js';
import { refreshTargets } from '../environment/targets.js';
import { askShell } from '../host/calling-shell.js';
import { remove } from '../host/files.js';

import type { Reporter } from '../host/reporter.js';
import { withScratch } from '../host/scratch.js';
import type { Change, System } from '../installers/machine.js';
import { Catalog } from '../resolver/catalog.js';
import { conflictsIn } from '../resolver/pins.js';
import { stepsOf, type Plan } from '../resolver/plan.js';
import type { Platform } from '../schema/recipe.js';
import { Run } from './apply.js';
import { forecast, gapsIn } from './forecast.js';
import { planRun, refuseFaults, type Planning } from './planning.js';
import { reportWarning } from './preflight.js';
import { record, withChanges } from './record.js';
import { rootsToInstall, rootsToUpdate } from './roots.js';
import { changeEnvironment, contextOf, systemIn, thisSystem, type ResolveOptions } from './session.js';

export interface InstallRequest extends ResolveOptions {
  command: 'install' | 'update';
  patterns: readonly string[];
  env?: string;
  jobs: number;
  dryRun: boolean;
  keepGoing: boolean;
}

export interface InstallResult {
  environment: Environment;
  platform: Platform;
  plan: Plan;
  /** For a dry run on this machine: the steps that are not done already. */
  pending?: ReadonlySet<string>;
  /** The requested targets that are now installed. */
  succeeded: string[];
  changes: readonly Change[];
  errors: TueError[];
}

async function applyAndRecord(
  planning: Planning,
  environment: Environment,
  request: InstallRequest,
): Promise<Pick<InstallResult, 'plan' | 'succeeded' | 'errors'>> {
  const { plan, resolver, machine } = planning;
  const { host, changes } = machine.system;
  const run = new Run(resolver, machine, request.keepGoing);
  try {
    await host.reporter.activity('Applying the plan', (activity) => {
      run.onProgress = (reached): void =>
        activity.update(`Applying the plan (${reached}/${Math.max(reached, plan.edges.size)} targets)`);
      return run.apply(plan.roots).then(() => run.failures.length > 0 && activity.fail());
    });
  } catch (error) {
    return {
      plan,
      succeeded: [],
      errors: error instanceof TueErrors ? [...error.errors] : [...run.failures, asFailure(error)],
    };
  } finally {
    if (changes.length > 0) writeState(environment, withChanges(readState(environment), changes));
  }
  const outcome = run.outcome(plan.roots);
  // Scripts may have asked for other versions than the recipes; a warning that was given is not given again.
  for (const step of stepsOf({ steps: conflictsIn(outcome, readState(environment).wants) }, 'warning'))
    reportWarning(step, host, resolver);
  const broken = run.broken();
  const succeeded = plan.roots.filter((root) => !broken.has(root));
  const edges = new Map([...run.walk.edges].filter(([name]) => !broken.has(name)));
  record(
    environment,
    readState(environment),
    { roots: request.command === 'install' ? succeeded : [], edges, wants: run.wants },
    host.reporter,
  );
  return { plan: outcome, succeeded, errors: run.failures };
}

async function installIn(
  environment: Environment,
  system: System,
  request: InstallRequest,
  staging: string,
  given?: Catalog,
): Promise<InstallResult> {
  const { dryRun, patterns, keepGoing } = request;
  const state = readState(environment);
  const catalog = given ?? (await refreshTargets(environment, { ...request, scratch: staging }, system));
  const roots =
    request.command === 'install' ? rootsToInstall(patterns, catalog) : rootsToUpdate(patterns, catalog, environment);
  refuseFaults(roots.gone, keepGoing);
  const context = contextOf(environment, catalog, system, request);
  const planning = await planRun(roots.targets, { environment, system, context, state }, { ...request, staging });
  refuseFaults(planning.faults, keepGoing);

  const result = { environment, platform: context.platform, plan: planning.plan, changes: system.changes };
  if (dryRun) {
    const pending = context.platform.os === system.os.codename ? await forecast(planning) : undefined;
    return { ...result, pending, succeeded: [], errors: [...roots.gone, ...planning.faults, ...gapsIn(planning)] };
  }
  const applied = await applyAndRecord(planning, environment, request);
  return { ...result, ...applied, errors: [...roots.gone, ...applied.errors] };
}

/** With no environment yet, the first install makes one on the built-in targets; a dry run imagines it. */
async function installFirst(request: InstallRequest, reporter: Reporter): Promise<InstallResult> {
  const system = thisSystem(reporter);
  const first = firstEnvironment(request.rosDistro ?? distroFor(request.os ?? system.os.codename));
  const { environment } = first;
  const catalog = new Catalog(environment.targetsDir, builtInTargetsDir());
  rootsToInstall(request.patterns, catalog);
  checkNewEnvironment(first);
  const what = `the default environment '${environment.name}' in ${environment.dir}, on the built-in targets`;
  if (request.dryRun) {
    reporter.info(`there is no environment yet; this would create ${what}`);
    const imagined = await systemIn(environment, reporter, first.settings);
    return withScratch((staging) => installIn(environment, imagined, request, staging, catalog));
  }
  reporter.info(`there was no environment yet; created ${what}`);
  await createEnvironment(first, system);
  setDefault(environment.name);
  askShell('switch', environment.name);
  return install(request, reporter, system.changes);
}

/** `tue-get install` and `update`: resolve, plan, apply, record. */
export async function install(
  request: InstallRequest,
  reporter: Reporter,
  earlier: readonly Change[] = [],
): Promise<InstallResult> {
  if (request.command === 'install' && isFirstUse(request.env)) {
    return installFirst(request, reporter);
  }
  const environment = openEnvironment(request.env);
  openCatalog(environment);
  if (request.dryRun)
    return withScratch(async (staging) =>
      installIn(environment, await systemIn(environment, reporter), request, staging),
    );
  return changeEnvironment(environment, reporter, (system) => {
    system.changes.push(...earlier);
    // In the environment, so that a waiting clone gets to its place by a rename. A killed run may have left one.
    const staging = path.join(environment.metaDir, 'staging');
    remove(staging);
    return installIn(environment, system, request, staging).finally(() => remove(staging));
  });
}
