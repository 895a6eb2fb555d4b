// `tue-get sync`: brings an environment to the state of a lock.
import { TueError } from '../../base/error.js';
import { createEnvironment, distroFor, firstEnvironment } from '../../environment/create.js';
import type { Environment } from '../../environment/environment.js';
import { isFirstUse, openEnvironment } from '../../environment/registry.js';
import { setSetting } from '../../environment/settings.js';
import { BUILT_IN } from '../../environment/targets/catalogs.js';
import { initTargets } from '../../environment/targets/repository.js';
import { isDirectory } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Reporter } from '../../host/reporter.js';
import type { RunContext } from '../../installers/run-context.js';
import { checkDistroName } from '../../ros/distros.js';
import { LockedPackages } from '../../run/apply/locked-packages.js';
import { newRunContext, runContextIn } from '../../run/context.js';
import { previewRun } from '../../run/preview.js';
import { withRecordedRun } from '../../run/record/recorded-run.js';
import type { RunRequest, RunResult } from '../../run/request.js';
import { performRun } from '../../run/run.js';
import type { Lock } from '../../schema/snapshot.js';
import { isClone } from '../../vcs/git/clone-state.js';
import { describeDifference, packageDifferences } from './differences.js';
import { lockOf, lockPath, readLock } from './lock-file.js';
import { restoring, shortfall, unlessMissed, type RestoreOptions } from './restore.js';

export interface SyncRequest extends RestoreOptions {
  env?: string;
  file?: string;
  strict: boolean;
}

async function createFirstFor({ platform, targets }: Lock, reporter: Reporter): Promise<void> {
  const context = newRunContext(reporter);
  const distro = checkDistroName(platform.rosDistro ?? distroFor(context.os.codename));
  const first = firstEnvironment(distro, platform.rosVersion ?? undefined);
  await createEnvironment({ ...first, targets: targets.url ?? BUILT_IN, asDefault: true }, context);
  const { name, dir } = first.environment;
  const created = `created the default environment '${name}' in ${dir}`;
  reporter.info(`there was no environment yet; ${created}`);
}

/** Refuses an environment that has another distro or other targets than the lock. */
function checkFit(
  { name, targetsDir }: Environment,
  { platform, targets }: Lock,
  { strict }: SyncRequest,
  { host, os }: RunContext,
): void {
  const distro = host.variables.TUE_ENV_ROS_DISTRO;
  if (distro && platform.rosDistro && distro !== platform.rosDistro) {
    const message = `the lock is for ROS ${platform.rosDistro}, and the environment '${name}' for ${distro}`;
    throw new TueError('environment', message, { hint: "Make another with 'tue-env init'." });
  }
  if (platform.os !== os.codename) {
    const message = `the lock was made on ${platform.os}, and this machine runs ${os.codename}`;
    if (strict) throw new TueError('environment', message);
    host.reporter.warn(message);
  }
  if (targets.url && isDirectory(targetsDir) && !isClone(targetsDir)) {
    const message = `the lock is for other targets than those of the environment '${name}'`;
    const hint = `Run: tue-env init-targets ${name} ${targets.url}`;
    throw new TueError('environment', message, { hint });
  }
}

/** An environment without a distro takes the distro of the lock. */
function settingsFrom({ platform }: Lock, { host }: RunContext): Record<string, string> {
  const settings: Record<string, string> = {};
  if (host.variables.TUE_ENV_ROS_DISTRO) return settings;
  if (platform.rosDistro !== null) settings.TUE_ENV_ROS_DISTRO = platform.rosDistro;
  if (platform.rosVersion !== null) settings.TUE_ENV_ROS_VERSION = platform.rosVersion;
  return settings;
}

function runRequestFor(lock: Lock, request: SyncRequest, reporter: Reporter): RunRequest {
  const useNewest = (layer: string, { message }: TueError): void => {
    reporter.warn(`the locked recipes are no longer served, so the newest are used: ${message}`);
    // Without this, the comparison after the run would report the same commit again.
    const locked = lock.layers.find(({ name }) => name === layer) ?? lock.targets;
    locked.commit = null;
  };
  return {
    ...restoring(lock, request),
    locked: new LockedPackages(lock.packages, request.strict),
    onUnserved: request.strict ? undefined : useNewest,
  };
}

/** Another version of a package is an error under `--strict`, and otherwise a warning. */
function packageErrors(lock: Lock, found: Lock, strict: boolean, reporter: Reporter): TueError[] {
  const why = 'the locked version is no longer served, or cannot be installed';
  const unmet = packageDifferences(lock, found).filter(({ wanted }) => wanted);
  const messages = unmet.map((difference) => `${describeDifference(difference)}: ${why}`);
  if (strict) return messages.map((message) => new TueError('package', message));
  for (const message of messages) reporter.warn(message);
  return [];
}

export async function sync(request: SyncRequest, reporter: Reporter): Promise<RunResult> {
  const { env, file } = request;
  if (file !== undefined && isFirstUse(env)) {
    await createFirstFor(readLock(resolveUserPath(file)), reporter);
  }
  const environment = openEnvironment(env);
  const lock = readLock(lockPath(environment, file));
  const command = file ? ['sync', file] : ['sync'];
  return withRecordedRun(environment, command, reporter, async (context) => {
    checkFit(environment, lock, request, context);
    for (const [name, value] of Object.entries(settingsFrom(lock, context))) {
      context.host.variables[name] = value;
      setSetting(environment, name, value);
    }
    if (!isDirectory(environment.targetsDir)) {
      await initTargets(environment, lock.targets.url ?? BUILT_IN, context);
    }
    const result = await performRun(environment, context, runRequestFor(lock, request, reporter));
    if (result.errors.length > 0) return result;

    const found = await lockOf(environment, context);
    const packages = packageErrors(lock, found, request.strict, reporter);
    return unlessMissed(result, [...shortfall(lock, found), ...packages]);
  });
}

export async function previewSync(request: SyncRequest, reporter: Reporter): Promise<RunResult> {
  const environment = openEnvironment(request.env);
  const lock = readLock(lockPath(environment, request.file));
  const context = await runContextIn(environment, reporter);
  checkFit(environment, lock, request, context);
  Object.assign(context.host.variables, settingsFrom(lock, context));
  return previewRun(environment, context, runRequestFor(lock, request, reporter));
}
