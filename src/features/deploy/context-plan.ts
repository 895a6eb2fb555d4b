import path from 'node:path';
import { TueError, TueErrors } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { refuseInsideRoot, systemOf } from '../../environment/isolation/system.js';
import { BUILT_IN } from '../../environment/targets/catalogs.js';
import { distroFor } from '../../environment/create.js';
import { environmentAt, type Environment } from '../../environment/environment.js';
import { installedTargets } from '../../environment/records/installed.js';
import { previewTargets } from '../../environment/targets/refresh.js';
import { chosenEnvironment, isFirstUse } from '../../environment/registry.js';
import { Places } from '../../environment/places.js';
import { standingOf, takeSnapshot } from '../../environment/records/snapshot.js';
import { readState } from '../../environment/records/state.js';
import { initTargets } from '../../environment/targets/repository.js';
import { thisOperatingSystem } from '../../host/os.js';
import { resolveUserPath } from '../../host/paths.js';
import type { Variables } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import type { RunContext } from '../../installers/run-context.js';
import { lockFor, noPackages, readLockFile, refuseProjectLock, restoring } from '../lock/index.js';
import type { Catalog } from '../../resolver/catalog.js';
import type { Plan } from '../../resolver/plan.js';
import { isUrl } from '../../ros/data-files.js';
import { previewRun } from '../../run/preview.js';
import { rootsToInstall } from '../../run/plan/roots.js';
import { resolveContextOf, runContextIn, newRunContext } from '../../run/context.js';
import type { Lock } from '../../schema/lock.js';
import { isSameRepository } from '../../vcs/url.js';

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
  own: Environment | undefined,
  lock: Lock | undefined,
  scratch: string,
  reporter: Reporter,
): Promise<{ environment: Environment; context: RunContext }> {
  const context = own
    ? await runContextIn(own, reporter, {}, systemOf(own)?.os)
    : newRunContext(reporter);
  const wanted = lock?.targets.url;
  if (own) {
    const { url } = await standingOf(own.targetsDir, context.host);
    if (!lock || (url && wanted ? isSameRepository(url, wanted) : url === wanted)) {
      return { environment: own, context };
    }
  }
  const environment = environmentAt('image', path.join(scratch, 'environment'));
  context.host.variables.TUE_ENV_REPOS_DIR = path.join(environment.dir, 'repos');
  await initTargets(environment, wanted ?? BUILT_IN, context);
  return { environment, context };
}

function refuseProject(lock: Pick<Lock, 'requested' | 'project'>): void {
  const hint = "Name the targets for the image, or run 'tue sync --locked' in your own Dockerfile.";
  refuseProjectLock(lock, 'an image', hint);
}

async function lockOfTargets(
  contents: Contents,
  environment: Environment,
  catalog: Catalog,
  context: RunContext,
): Promise<Lock> {
  const patterns = contents.targets.length > 0 ? contents.targets : installedTargets(environment);
  if (patterns.length === 0) {
    throw new TueError('usage', 'no target is installed here', {
      hint: 'Name a target, or a lock with --lock.',
    });
  }
  refuseProject({ requested: [...patterns] });
  const { os = context.os.codename } = contents;
  const setting =
    os === context.os.codename ? context.host.variables.TUE_ENV_ROS_DISTRO : undefined;
  const rosDistro = contents.rosDistro ?? (setting || distroFor(os));
  const options = { os, rosDistro, rosDeps: true, tryBranches: [] };
  const { platform, dependencyKinds } = resolveContextOf(environment, catalog, context, options);
  return {
    platform: {
      os,
      architecture: await context.apt.architecture(),
      rosDistro,
      rosVersion: platform.rosVersion ?? null,
    },
    ...(await takeSnapshot(environment, readState(environment), [], context.host)),
    requested: rootsToInstall(patterns, catalog).targets,
    dependencies: [...dependencyKinds],
    packages: noPackages(),
    coverage: 'named',
  };
}

/** Plans as a dry run does, so that a fault shows now and not minutes into a build. The catalog may lie in `scratch`. */
export async function planImage(
  contents: Contents,
  architecture: string,
  scratch: string,
  reporter: Reporter,
): Promise<ImagePlan> {
  refuseInsideRoot("'tue deploy'");
  // The image's builder is on the machine, so the command stays outside of an isolated environment.
  const own = isFirstUse(contents.env) ? undefined : chosenEnvironment(contents.env);
  const ownOs = (own && systemOf(own)?.os) ?? thisOperatingSystem().codename;
  const stored =
    contents.lock === undefined ? undefined : readLockFile(resolveUserPath(contents.lock));
  if (stored) refuseProject(stored);
  const given = stored && lockFor(stored, { os: contents.os ?? ownOs, architecture });
  const { environment, context } = await environmentFor(own, given, scratch, reporter);
  const rosDistro =
    given?.platform.rosDistro ??
    contents.rosDistro ??
    (contents.os && contents.os !== context.os.codename ? distroFor(contents.os) : undefined);
  const refresh = { scratch, tryBranches: [], held: given, rosDistro };
  const catalog = await previewTargets(environment, refresh, context);
  const lock = given ?? (await lockOfTargets(contents, environment, catalog, context));
  const { plan, errors } = await previewRun(environment, context, {
    ...restoring(lock, { jobs: 16, keepGoing: false }),
    os: lock.platform.os,
    rosDistro: lock.platform.rosDistro ?? undefined,
    catalog,
  });
  if (errors.length > 0) throw new TueErrors(errors);
  const places = new Places(environment, context.host);
  const rosData = (lock.rosData ?? []).map((layer) => ({
    ...layer,
    location: isUrl(layer.location) ? withoutSecrets(layer.location) : places.at(layer.location),
  }));
  return { lock: { ...lock, rosData }, catalog, plan, variables: context.host.variables };
}
