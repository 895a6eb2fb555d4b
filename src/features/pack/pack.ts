// `tue-get pack`: writes one file with a lock and all that the lock names.
import path from 'node:path';
import { TueErrors } from '../../base/error.js';
import { sortedUnique } from '../../base/text.js';
import { venvOf, type Environment } from '../../environment/environment.js';
import { Places } from '../../environment/places.js';
import { writeStored } from '../../environment/records/stored.js';
import { openEnvironment } from '../../environment/registry.js';
import { openCatalog } from '../../environment/targets/catalogs.js';
import type { FileSum } from '../../host/archive/sealed-tar.js';
import { exists, makeDirectory, realPath } from '../../host/files.js';
import { cacheDir, resolveUserPath } from '../../host/paths.js';
import type { Reporter } from '../../host/reporter.js';
import { LockedSet } from '../../installers/locked-set.js';
import type { RunContext } from '../../installers/run-context.js';
import { stepsOf, type Plan } from '../../resolver/plan.js';
import { runContextIn } from '../../run/context.js';
import { previewRun } from '../../run/preview.js';
import { allRequirements } from '../../run/record/recorded-requirements.js';
import type { Lock, LockFile } from '../../schema/lock.js';
import { PACK_VERSION, type NetworkNeed, type PackManifest } from '../../schema/pack.js';
import { withGitSettings } from '../../vcs/git/carried.js';
import { lockPath, planLock, platformName, readLockFile, restoring } from '../lock/index.js';
import { packAptSources } from './apt-sources.js';
import { LOW_MEMORY } from './bare-repository.js';
import { LOCK, writePack } from './container.js';
import { Contents, type Packing } from './contents.js';
import { packFolders, warnOfCommittedSecrets } from './layers.js';
import { readLockOrPack } from './lock-or-pack.js';
import { packDebs, packRosData } from './loose-files.js';
import {
  compareWithLock,
  ownSection,
  refuseChangedProject,
  refuseOtherOutput,
  refusePartialLock,
} from './packable.js';
import { packPackages } from './packages.js';
import { withLargeScratch } from './scratch.js';
import { packSources, unpackableSources } from './sources.js';

export interface PackRequest {
  env?: string;
  output: string;
  lock?: string;
  since?: string;
  dryRun: boolean;
}

export interface PackResult extends Partial<FileSum> {
  file: string;
  platform: string;
  lock: Lock;
  mayNeedNetwork: NetworkNeed[];
}

/** Without a lock file, the environment is packed as it is. */
async function lockToPack(
  environment: Environment,
  given: string | undefined,
  context: RunContext,
): Promise<{ stored: LockFile; lock: Lock }> {
  const file = lockPath(environment, given);
  if (given === undefined && environment.projectDir === undefined && !exists(file)) {
    context.host.reporter.info(`there is no ${file}, so the environment is packed as it is`);
    const { outcome } = await planLock(environment, file, context);
    return { stored: outcome.file, lock: outcome.lock };
  }
  const stored = readLockFile(file);
  const lock = await ownSection(stored, file, context);
  refuseChangedProject(environment, stored, file);
  refusePartialLock(lock, file);
  await compareWithLock(environment, lock, context);
  return { stored, lock };
}

/** The user has seen the recipes' warnings at the install, and they would bury the pack's own. */
function withoutNotes(reporter: Reporter): Reporter {
  const log = (text: string): void => reporter.log(text);
  return {
    notes: [],
    log,
    info: log,
    warn: log,
    debug: (text) => reporter.debug(text),
    say: (text) => reporter.say(text),
    detail: (line) => reporter.detail(line),
    activity: (title, work) => reporter.activity(title, work),
    lendTerminal: (work) => reporter.lendTerminal(work),
  };
}

/** The plan of a sync to the lock, from the recipes as they are here. */
async function planOf(environment: Environment, lock: Lock, reporter: Reporter): Promise<Plan> {
  const quiet = withoutNotes(reporter);
  const context = await runContextIn(environment, quiet, { TUE_OFFLINE: 'true' });
  const { plan, errors } = await previewRun(environment, context, {
    ...restoring(lock, { jobs: 8, keepGoing: true }),
    catalog: openCatalog(environment),
  });
  const faults = errors.filter(({ code }) => code !== 'network');
  if (faults.length > 0) throw new TueErrors(faults);
  return plan;
}

function scriptsOf(plan: Plan): NetworkNeed[] {
  const targets = sortedUnique(stepsOf(plan, 'script').map(({ visit }) => visit.target));
  return targets.map((target) => ({ kind: 'script', name: `${target}/install.bash` }));
}

async function gather(packing: Packing): Promise<Omit<PackManifest, 'files'>> {
  const { environment, lock, since, plan, contents } = packing;
  warnOfCommittedSecrets(packing);
  const folders = await packFolders(packing);
  packRosData(packing);
  await packAptSources(packing);
  const debs = packDebs(packing);
  const { repositories, baseArchives } = await packSources(packing);
  const basePackages = await packPackages(packing, repositories);
  return {
    version: PACK_VERSION,
    platform: { os: lock.platform.os, architecture: lock.platform.architecture },
    hasVenv: venvOf(environment) !== undefined,
    repositories,
    folders,
    debs,
    base: since && { packages: basePackages, archives: baseArchives },
    mayNeedNetwork: [...scriptsOf(plan), ...contents.mayNeedNetwork],
  };
}

export async function pack(request: PackRequest, reporter: Reporter): Promise<PackResult> {
  const named = resolveUserPath(request.output);
  refuseOtherOutput(named);
  const file = realPath(named) ?? named;
  const environment = openEnvironment(request.env);
  const context = await runContextIn(environment, reporter);
  const { host } = context;
  const since =
    request.since === undefined
      ? undefined
      : await ownSection(await readLockOrPack(request.since), request.since, context);
  const { stored, lock } = await lockToPack(environment, request.lock, context);
  const plan = await planOf(environment, lock, reporter);
  const places = new Places(environment, host);
  const result = { file: named, platform: platformName(lock.platform), lock };
  if (request.dryRun) {
    const snaps = Object.keys(lock.packages.snap ?? {});
    const mayNeedNetwork = [
      ...scriptsOf(plan),
      ...unpackableSources(lock, places),
      ...snaps.map((name) => ({ kind: 'snap', name })),
    ];
    return { ...result, mayNeedNetwork };
  }

  Object.assign(host.variables, withGitSettings(host.variables, LOW_MEMORY));
  context.requirements.locked = new LockedSet(lock, true);
  const requirements = await allRequirements(environment, reporter);
  // The temporary folder is often in memory, and the output's disk may be one without links or modes.
  return withLargeScratch(cacheDir(), async (dir) => {
    const contents = new Contents(path.join(dir, 'contents'));
    const scratch = path.join(dir, 'work');
    makeDirectory(scratch);
    const packing = { environment, context, places, lock, since, plan, requirements };
    const manifest = await gather({ ...packing, contents, scratch });
    writeStored(path.join(dir, LOCK), stored);
    const files = new Map([[LOCK, path.join(dir, LOCK)], ...contents.files()]);
    const sum = await reporter.activity('Writing the pack', () =>
      writePack(file, manifest, files, dir),
    );
    return { ...result, ...sum, mayNeedNetwork: manifest.mayNeedNetwork };
  });
}
