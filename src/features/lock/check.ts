import { formatOrigin, TueErrors, type TueError } from '../../base/error.js';
import { maskSecrets, withoutSecrets } from '../../base/secrets.js';
import { openCatalog } from '../../environment/targets/catalogs.js';
import type { Environment } from '../../environment/environment.js';
import { recordedEdges } from '../../environment/records/installed.js';
import { lstat } from '../../host/files.js';
import { shortPath } from '../../host/paths.js';
import type { Host } from '../../host/process.js';
import { LockedSet } from '../../installers/locked-set.js';
import type { RunContext } from '../../installers/run-context.js';
import { stepsOf } from '../../resolver/plan.js';
import { isInstallStep, keyOf, type Repository } from '../../resolver/step.js';
import { distinct } from '../../run/apply/batch.js';
import { LockedPackages } from '../../run/apply/locked-packages.js';
import { previewRun } from '../../run/preview.js';
import type { RunResult } from '../../run/request.js';
import type { Lock } from '../../schema/lock.js';
import { sourceFor } from '../../vcs/source-types.js';
import { isClone, readClone } from '../../vcs/git/clone-state.js';
import { isSameRepository } from '../../vcs/url.js';
import { Git } from '../../vcs/git/git.js';
import { isAt } from '../../vcs/git/versions.js';
import { lockOf } from './current-lock.js';
import { describeDifference, shortVersion } from './differences.js';
import { editedClones } from './gaps.js';
import { lockDifferences, withSpares } from './lock-differences.js';
import { warnOfSection } from './sections.js';
import { restoring } from './restore.js';

export interface Drift {
  kind: string;
  name: string;
  message: string;
  target?: string;
}

async function sourceDrift(
  { type = 'git', url, path, version, sha256 }: Repository,
  host: Host,
): Promise<string | undefined> {
  const source = sourceFor(type);
  if (!source.detect(path)) return 'is missing';
  const { url: origin = 'nothing', revision = 'no revision' } = await source.version(host, path);
  if (!isSameRepository(withoutSecrets(origin), withoutSecrets(url))) {
    return `follows ${origin}, not ${url}`;
  }
  for (const wanted of [sha256, version]) {
    if (wanted !== undefined && !(await source.isAt(host, path, wanted))) {
      return `is at ${shortVersion(revision)}, not ${shortVersion(wanted)}`;
    }
  }
  return undefined;
}

async function cloneDrift(repository: Repository, host: Host): Promise<string | undefined> {
  const { type = 'git', url, path, version } = repository;
  if (type !== 'git') return sourceDrift(repository, host);
  if (!isClone(path)) return 'is missing';
  const git = new Git(host, path);
  const clone = await readClone(git);
  const origin = clone.config.get('remote.origin.url') ?? 'nothing';
  if (!isSameRepository(origin, url)) return maskSecrets(`follows ${origin}, not ${url}`);
  // A lock or a rollback holds a clone back on purpose.
  if (version === undefined || clone.heldFrom !== undefined || (await isAt(git, clone, version))) {
    return undefined;
  }
  return `is at ${clone.branch ?? clone.head?.slice(0, 12)}, not ${version}`;
}

function asDrift({ message, context: { origin, chain } }: TueError): Drift {
  return {
    kind: 'recipe',
    name: origin?.file ?? '',
    message: origin ? `${formatOrigin(origin)}: ${message}` : message,
    target: chain?.at(-1),
  };
}

async function driftIn(
  { plan, pending, errors, environment }: RunResult,
  host: Host,
): Promise<Drift[]> {
  const drift: Drift[] = errors.filter(({ code }) => code !== 'network').map(asDrift);
  const versions = new Map(
    stepsOf(plan, 'checkout').flatMap(({ name, repository: { version } }) =>
      version === undefined ? [] : [[name, version]],
    ),
  );
  for (const step of distinct(
    plan.steps.filter(isInstallStep).filter(({ kind }) => kind !== 'ros-remove-source'),
  )) {
    const { kind, name, visit } = step;
    const what =
      step.kind === 'checkout'
        ? await cloneDrift({ ...step.repository, version: versions.get(name) }, host)
        : pending?.has(keyOf(step)) &&
          (kind === 'link' && lstat(name) ? 'points elsewhere' : 'is missing');
    const noun = kind === 'checkout' ? 'repository' : kind;
    if (what) {
      drift.push({
        kind: noun,
        name,
        message: maskSecrets(`${noun} ${shortPath(name, environment.dir)} ${what}`),
        target: visit.target,
      });
    }
  }
  const recorded = recordedEdges(environment);
  for (const name of plan.edges.keys()) {
    if (!recorded.has(name)) {
      drift.push({ kind: 'target', name, message: `target ${name} has not been installed` });
    }
  }
  return drift;
}

async function driftFromRecipes(
  environment: Environment,
  current: Lock,
  context: RunContext,
): Promise<Drift[]> {
  const request = restoring(current, { jobs: 8, keepGoing: true });
  try {
    return await driftIn(
      await previewRun(environment, context, {
        ...request,
        command: 'update',
        patterns: [],
        catalog: openCatalog(environment),
      }),
      context.host,
    );
  } catch (error) {
    if (error instanceof TueErrors) return error.errors.map(asDrift);
    throw error;
  }
}

/** `tue-get check`: looks at the machine as it is, against the recipes as they are here, without the network. */
export async function check(
  environment: Environment,
  lock: Lock | undefined,
  context: RunContext,
): Promise<Drift[]> {
  const current = await lockOf(environment, context, lock);
  const fromRecipes = await driftFromRecipes(environment, current, context);
  if (!lock) return fromRecipes;
  // The lock says what a pattern stands for, and its packages are compared below.
  const locked = new LockedPackages(new LockedSet(lock, false));
  const drift = fromRecipes.filter((one) => locked.matchesOf(one).length === 0);
  warnOfSection(lock, current.platform, context.host.reporter);
  const found = await withSpares(current, lock, context);
  // One lock serves machines of several kinds.
  for (const one of lockDifferences(lock, found).filter(
    ({ kind, name }) => kind !== 'platform' || name.startsWith('ros'),
  )) {
    if (!drift.some(({ kind, name }) => kind === one.kind && name === one.name)) {
      drift.push({ ...one, message: describeDifference(one) });
    }
  }
  for (const name of await editedClones(environment, current, lock, context.host)) {
    drift.push({ kind: 'repository', name, message: `repository ${name} has uncommitted changes` });
  }
  return drift;
}
