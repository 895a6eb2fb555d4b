// `tue-get sync`: brings an environment to the state of a lock.
import { TueError } from '../../base/error.js';
import { createEnvironment, distroFor, firstEnvironment } from '../../environment/create.js';
import { isDistroOpen } from '../../environment/distro.js';
import type { Environment } from '../../environment/environment.js';
import { installedTargets } from '../../environment/records/installed.js';
import { isFirstUse, openEnvironment } from '../../environment/registry.js';
import { setSetting } from '../../environment/settings.js';
import { BUILT_IN } from '../../environment/targets/catalogs.js';
import { initTargets } from '../../environment/targets/repository.js';
import { carriedPackages } from '../../host/carried.js';
import { isDirectory } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { UNSERVED_HINT } from '../../installers/locked-files.js';
import { LockedSet } from '../../installers/locked-set.js';
import type { RunContext } from '../../installers/run-context.js';
import { checkDistroName } from '../../ros/distros.js';
import { LockedPackages } from '../../run/apply/locked-packages.js';
import { newRunContext, runContextIn } from '../../run/context.js';
import { previewRun } from '../../run/preview.js';
import { withRecordedRun } from '../../run/record/recorded-run.js';
import type { RunRequest, RunResult } from '../../run/request.js';
import { performRun } from '../../run/run.js';
import type { Lock, LockFile } from '../../schema/lock.js';
import { isClone } from '../../vcs/git/clone-state.js';
import { lockOf } from './current-lock.js';
import { noteDependencies } from './dependency-preview.js';
import { describeDifference, type Difference } from './differences.js';
import { packageDifferences, withSpares } from './lock-differences.js';
import { lockPath, readLockFile } from './lock-file.js';
import { lockFor, machineOf } from './platforms.js';
import { restoring, shortfall, unlessMissed, type RestoreOptions } from './restore.js';
import { warnOfSection } from './sections.js';
import { noteSynced } from './synced-lock.js';

export interface SyncOptions extends RestoreOptions {
  strict: boolean;
  /** Says whether the installed targets that the lock lacks may be removed. */
  mayDrop: (targets: readonly string[]) => Promise<boolean>;
}

export interface SyncRequest extends SyncOptions {
  env?: string;
  file?: string;
  /** For a pack in an isolated project: the archive of a new root. */
  mirror?: string;
}

async function createFirstFor({ ros, targets }: LockFile, reporter: Reporter): Promise<void> {
  const context = newRunContext(reporter);
  const distro = checkDistroName(ros.distro ?? distroFor(context.os.codename));
  const first = firstEnvironment(distro, ros.version ?? undefined);
  await createEnvironment({ ...first, targets: targets.url ?? BUILT_IN, asDefault: true }, context);
  const { name, dir } = first.environment;
  const created = `created the default environment '${name}' in ${dir}`;
  reporter.info(`there was no environment yet; ${created}`);
}

/** Undefined as long as the environment can still take the distro of a lock. */
function settledDistro(environment: Environment, { variables }: Host): string | undefined {
  return isDistroOpen(environment) ? undefined : variables.TUE_ENV_ROS_DISTRO || undefined;
}

/** Refuses an environment that has another distro or other targets than the lock. */
export function checkFit(
  environment: Environment,
  { platform, targets }: Lock,
  { strict }: SyncOptions,
  { host, os }: RunContext,
): void {
  const { name, targetsDir } = environment;
  const distro = settledDistro(environment, host);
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

/** A new and empty environment takes the distro of the lock. */
function settingsFrom(
  environment: Environment,
  { platform }: Lock,
  { host }: RunContext,
): Record<string, string> {
  const settings: Record<string, string> = {};
  if (settledDistro(environment, host)) return settings;
  if (platform.rosDistro !== null) settings.TUE_ENV_ROS_DISTRO = platform.rosDistro;
  if (platform.rosVersion !== null) settings.TUE_ENV_ROS_VERSION = platform.rosVersion;
  return settings;
}

function runRequestFor(lock: Lock, request: SyncOptions, host: Host): RunRequest {
  const { reporter } = host;
  const useNewest = (layer: string, { message }: TueError): void => {
    reporter.warn(`the locked recipes are no longer served, so the newest are used: ${message}`);
    // Without this, the comparison after the run would report the same commit again.
    const locked = lock.layers.find(({ name }) => name === layer) ?? lock.targets;
    locked.commit = null;
  };
  return {
    ...restoring(lock, request),
    locked: new LockedPackages(new LockedSet(lock, request.strict, carriedPackages(host))),
    onUnserved: request.strict ? undefined : useNewest,
  };
}

/** Another version of a package is an error under `--strict`, and otherwise a warning. */
function packageErrors(lock: Lock, found: Lock, strict: boolean, reporter: Reporter): TueError[] {
  const why = 'the locked version is no longer served, or cannot be installed';
  // A lock for other targets or commits may have packages that are no longer needed.
  const isUnmet = ({ wanted, found }: Difference): boolean =>
    wanted !== undefined && (found !== undefined || lock.coverage !== 'partial');
  const unmet = packageDifferences(lock, found).filter(isUnmet);
  const messages = unmet.map((difference) => `${describeDifference(difference)}: ${why}`);
  if (strict) {
    return messages.map((message) => new TueError('package', message, { hint: UNSERVED_HINT }));
  }
  for (const message of messages) reporter.warn(message);
  if (messages.length > 0) reporter.info(UNSERVED_HINT);
  return [];
}

async function confirmDrops(
  environment: Environment,
  lock: Lock,
  request: SyncOptions,
): Promise<void> {
  const dropped = installedTargets(environment).filter((name) => !lock.requested.includes(name));
  if (dropped.length === 0 || (await request.mayDrop(dropped))) return;
  throw new TueError('environment', 'the sync was not confirmed, so nothing has changed', {
    hint: "To keep those targets, sync another environment: 'tue-env init NAME DIR' makes one.",
  });
}

/** Brings the environment to the lock, and checks the outcome. The caller holds a recorded run. */
export async function syncTo(
  environment: Environment,
  lock: Lock,
  options: SyncOptions,
  context: RunContext,
): Promise<RunResult> {
  const { reporter } = context.host;
  checkFit(environment, lock, options, context);
  await confirmDrops(environment, lock, options);
  for (const [name, value] of Object.entries(settingsFrom(environment, lock, context))) {
    context.host.variables[name] = value;
    setSetting(environment, name, value);
  }
  if (!isDirectory(environment.targetsDir)) {
    await initTargets(environment, lock.targets.url ?? BUILT_IN, context);
  }
  const result = await performRun(environment, context, runRequestFor(lock, options, context.host));
  if (result.errors.length > 0) return result;

  noteSynced(environment, lock);
  const found = await withSpares(await lockOf(environment, context, lock), lock, context);
  const packages = packageErrors(lock, found, options.strict, reporter);
  return unlessMissed(result, [...shortfall(lock, found, options.strict), ...packages]);
}

export async function sync(request: SyncRequest, reporter: Reporter): Promise<RunResult> {
  const { env, file } = request;
  if (file !== undefined && isFirstUse(env)) {
    await createFirstFor(readLockFile(resolveUserPath(file)), reporter);
  }
  const environment = openEnvironment(env);
  const stored = readLockFile(lockPath(environment, file));
  const command = file ? ['sync', file] : ['sync'];
  return withRecordedRun(environment, command, reporter, async (context) => {
    const machine = await machineOf(context);
    const lock = lockFor(stored, machine);
    warnOfSection(lock, machine, reporter);
    return syncTo(environment, lock, request, context);
  });
}

/** The dry run of `syncTo`. With `catalog`, the environment need not have the lock's targets. */
export async function previewSyncTo(
  environment: Environment,
  lock: Lock,
  options: SyncOptions & Pick<RunRequest, 'catalog'>,
  context: RunContext,
): Promise<RunResult> {
  Object.assign(context.host.variables, settingsFrom(environment, lock, context));
  await noteDependencies(lock, context);
  return previewRun(environment, context, runRequestFor(lock, options, context.host));
}

export async function previewSync(request: SyncRequest, reporter: Reporter): Promise<RunResult> {
  const environment = openEnvironment(request.env);
  const stored = readLockFile(lockPath(environment, request.file));
  const context = await runContextIn(environment, reporter);
  const machine = await machineOf(context);
  const lock = lockFor(stored, machine);
  warnOfSection(lock, machine, reporter);
  checkFit(environment, lock, request, context);
  if (!isDirectory(environment.targetsDir) && lock.targets.url !== null) {
    throw new TueError('environment', `the environment '${environment.name}' has no targets yet`, {
      hint: `A real sync clones them. For a dry run: tue-env init-targets ${environment.name} ${lock.targets.url}`,
    });
  }
  return previewSyncTo(environment, lock, request, context);
}
