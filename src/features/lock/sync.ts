import { TueError } from '../../base/error.js';
import { BUILT_IN } from '../../environment/targets/catalogs.js';
import { createEnvironment, distroFor, firstEnvironment } from '../../environment/create.js';
import type { Environment } from '../../environment/environment.js';
import { isFirstUse, openEnvironment } from '../../environment/registry.js';
import { setSetting } from '../../environment/settings.js';
import { initTargets } from '../../environment/targets/repository.js';
import { isDirectory } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Reporter } from '../../host/reporter.js';
import type { RunContext } from '../../installers/run-context.js';
import { checkDistroName } from '../../ros/distros.js';
import { LockedPackages } from '../../run/apply/locked-packages.js';
import { planAndApply, type RunResult } from '../../run/plan-and-apply.js';
import { runContextIn, newRunContext } from '../../run/context.js';
import { withRecordedRun } from '../../run/record/recorded-run.js';
import { type Lock } from '../../schema/snapshot.js';
import { isClone } from '../../vcs/git/clone-state.js';
import { describeDifference, packageDifferences } from './differences.js';
import { lockOf, lockPath, readLock } from './lock-file.js';
import { restoring, shortfall, type RestoreOptions } from './restore.js';

export interface SyncRequest extends RestoreOptions {
  env?: string;
  file?: string;
  strict: boolean;
}

async function createFor({ platform, targets }: Lock, reporter: Reporter): Promise<void> {
  const context = newRunContext(reporter);
  const first = firstEnvironment(
    checkDistroName(platform.rosDistro ?? distroFor(context.os.codename)),
    platform.rosVersion ?? undefined,
  );
  await createEnvironment({ ...first, targets: targets.url ?? BUILT_IN, asDefault: true }, context);
  reporter.info(
    `there was no environment yet; created the default environment '${first.environment.name}' in ${first.environment.dir}`,
  );
}

/** Gives an environment the distro and the targets of the lock where it has none, and refuses one that has others. */
async function fit(
  environment: Environment,
  { platform, targets }: Lock,
  { dryRun, strict }: SyncRequest,
  context: RunContext,
): Promise<void> {
  const { variables, reporter } = context.host;
  const { name, targetsDir } = environment;
  const distro = variables.TUE_ENV_ROS_DISTRO;
  if (distro && platform.rosDistro && distro !== platform.rosDistro) {
    throw new TueError(
      'environment',
      `the lock is for ROS ${platform.rosDistro}, and the environment '${name}' for ${distro}`,
      { hint: "Make another with 'tue-env init'." },
    );
  }
  if (platform.os !== context.os.codename) {
    const message = `the lock was made on ${platform.os}, and this machine runs ${context.os.codename}`;
    if (strict) throw new TueError('environment', message);
    reporter.warn(message);
  }
  if (targets.url && isDirectory(targetsDir) && !isClone(targetsDir)) {
    throw new TueError(
      'environment',
      `the lock is for other targets than those of the environment '${name}'`,
      {
        hint: `Run: tue-env init-targets ${name} ${targets.url}`,
      },
    );
  }
  for (const [setting, value] of [
    ['TUE_ENV_ROS_DISTRO', platform.rosDistro],
    ['TUE_ENV_ROS_VERSION', platform.rosVersion],
  ] as const) {
    if (distro || value === null) continue;
    variables[setting] = value;
    if (!dryRun) setSetting(environment, setting, value);
  }
  if (!isDirectory(targetsDir) && !dryRun)
    await initTargets(environment, targets.url ?? BUILT_IN, context);
}

async function syncIn(
  environment: Environment,
  lock: Lock,
  request: SyncRequest,
  context: RunContext,
): Promise<RunResult> {
  await fit(environment, lock, request, context);
  const locked = new LockedPackages(lock.packages, request.strict);
  const onUnserved = (layer: string, { message }: TueError): void => {
    context.host.reporter.warn(
      `the locked recipes are no longer served, so the newest are used: ${message}`,
    );
    (lock.layers.find(({ name }) => name === layer) ?? lock.targets).commit = null;
  };
  const result = await planAndApply(environment, context, {
    ...restoring(lock, request),
    locked,
    onUnserved: request.strict ? undefined : onUnserved,
  });
  if (request.dryRun || result.errors.length > 0) return result;

  const found = await lockOf(environment, context);
  const unmet = packageDifferences(lock, found).filter(({ wanted }) => wanted);
  const messages = unmet.map(
    (one) =>
      `${describeDifference(one)}: the locked version is no longer served, or cannot be installed`,
  );
  if (!request.strict) messages.forEach((message) => context.host.reporter.warn(message));
  const errors = [
    ...shortfall(lock, found),
    ...(request.strict ? messages.map((message) => new TueError('package', message)) : []),
  ];
  return { ...result, errors, succeeded: errors.length > 0 ? [] : result.succeeded };
}

/** `tue-get sync`: brings an environment to the state of a lock. */
export async function sync(request: SyncRequest, reporter: Reporter): Promise<RunResult> {
  const { env, file, dryRun } = request;
  if (file !== undefined && isFirstUse(env) && !dryRun)
    await createFor(readLock(resolveUserPath(file)), reporter);
  const environment = openEnvironment(env);
  const lock = readLock(lockPath(environment, file));
  const work = (context: RunContext): Promise<RunResult> =>
    syncIn(environment, lock, request, context);
  return dryRun
    ? work(await runContextIn(environment, reporter))
    : withRecordedRun(environment, ['sync', ...(file ? [file] : [])], reporter, work);
}
