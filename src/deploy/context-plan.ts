import path from 'node:path';
import { TueError, TueErrors } from '../base/error.js';
import { withoutSecrets } from '../base/secrets.js';
import { BUILT_IN } from '../environment/catalogs.js';
import { distroFor } from '../environment/create.js';
import { environmentAt, type Environment } from '../environment/environment.js';
import { installedTargets } from '../environment/records.js';
import { refreshTargets } from '../environment/refresh.js';
import { isFirstUse, openEnvironment } from '../environment/registry.js';
import { Places, standingOf, takeSnapshot } from '../environment/snapshot.js';
import { readState } from '../environment/state.js';
import { initTargets } from '../environment/targets.js';
import { resolveUserPath } from '../host/paths.js';
import type { Variables } from '../host/process.js';
import type { Reporter } from '../host/reporter.js';
import type { System } from '../installers/machine.js';
import { readLock } from '../lock/lock-file.js';
import { restoring } from '../lock/restore.js';
import type { Catalog } from '../resolver/catalog.js';
import type { Plan } from '../resolver/plan.js';
import { isUrl } from '../ros/data-files.js';
import { runPass } from '../run/pass.js';
import { rootsToInstall } from '../run/roots.js';
import { contextOf, systemIn, thisSystem } from '../run/session.js';
import { LOCK_VERSION, type Lock } from '../schema/snapshot.js';
import { isSameRepository } from '../vcs/git-url.js';

export interface Contents {
  env?: string;
  /** None stands for those that are installed. */
  targets: readonly string[];
  lock?: string;
  os?: string;
  rosDistro?: string;
}

export interface ImagePlan {
  /** What the image is brought to. Made from targets, it has no commits and no versions. */
  lock: Lock;
  catalog: Catalog;
  plan: Plan;
  variables: Variables;
}

/** The user's environment where it has the right targets, and otherwise one that lasts as long as `scratch`. */
async function environmentFor(
  env: string | undefined,
  lock: Lock | undefined,
  scratch: string,
  reporter: Reporter,
): Promise<{ environment: Environment; system: System }> {
  const own = isFirstUse(env) ? undefined : openEnvironment(env);
  const system = own ? await systemIn(own, reporter) : thisSystem(reporter);
  const wanted = lock?.targets.url;
  if (own) {
    const { url } = await standingOf(own.targetsDir, system.host);
    if (!lock || (url && wanted ? isSameRepository(url, wanted) : url === wanted)) return { environment: own, system };
  }
  const environment = environmentAt('image', path.join(scratch, 'environment'));
  system.host.variables.TUE_ENV_REPOS_DIR = path.join(environment.dir, 'repos');
  await initTargets(environment, wanted ?? BUILT_IN, system);
  return { environment, system };
}

async function lockOfTargets(
  contents: Contents,
  environment: Environment,
  catalog: Catalog,
  system: System,
): Promise<Lock> {
  const patterns = contents.targets.length > 0 ? contents.targets : installedTargets(environment);
  if (patterns.length === 0)
    throw new TueError('usage', 'no target is installed here', { hint: 'Name a target, or a lock with --lock.' });
  const { os = system.os.codename } = contents;
  const setting = os === system.os.codename ? system.host.variables.TUE_ENV_ROS_DISTRO : undefined;
  const rosDistro = contents.rosDistro ?? (setting || distroFor(os));
  const options = { os, rosDistro, rosDeps: true, tryBranches: [] };
  const { platform, dependencyKinds } = contextOf(environment, catalog, system, options);
  return {
    version: LOCK_VERSION,
    platform: { os, architecture: await system.apt.architecture(), rosDistro, rosVersion: platform.rosVersion ?? null },
    ...(await takeSnapshot(environment, readState(environment), [], system.host)),
    requested: rootsToInstall(patterns, catalog).targets,
    dependencies: [...dependencyKinds],
    packages: { system: {}, pip: {}, snap: {}, gem: {} },
  };
}

/** Plans as a dry run does, so that a fault shows now and not minutes into a build. The catalog may lie in `scratch`. */
export async function planImage(contents: Contents, scratch: string, reporter: Reporter): Promise<ImagePlan> {
  const given = contents.lock === undefined ? undefined : readLock(resolveUserPath(contents.lock));
  const { environment, system } = await environmentFor(contents.env, given, scratch, reporter);
  const rosDistro =
    given?.platform.rosDistro ??
    contents.rosDistro ??
    (contents.os && contents.os !== system.os.codename ? distroFor(contents.os) : undefined);
  const refresh = { scratch, dryRun: true, tryBranches: [], held: given, rosDistro };
  const catalog = await refreshTargets(environment, refresh, system);
  const lock = given ?? (await lockOfTargets(contents, environment, catalog, system));
  const { plan, errors } = await runPass(environment, system, {
    ...restoring(lock, { jobs: 16, dryRun: true, keepGoing: false }),
    os: lock.platform.os,
    rosDistro: lock.platform.rosDistro ?? undefined,
    catalog,
  });
  if (errors.length > 0) throw new TueErrors(errors);
  const places = new Places(environment, system.host);
  const rosData = (lock.rosData ?? []).map((layer) => ({
    ...layer,
    location: isUrl(layer.location) ? withoutSecrets(layer.location) : places.at(layer.location),
  }));
  return { lock: { ...lock, rosData }, catalog, plan, variables: system.host.variables };
}
