// Installs locked gems during a sync, from files that have been verified.
import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import { lastWords, PLAIN_LOCALE, type Outcome } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { LockedPackage } from '../../schema/lock.js';
import { comesFromApt } from '../apt-owners.js';
import { UNSERVED_HINT } from '../locked-files.js';
import type { LockedSet } from '../locked-set.js';
import { oneByOne } from '../one-by-one.js';
import type { Rejection } from '../rejection.js';
import type { RunContext } from '../run-context.js';
import { copyGem, fetchGem, fileOf, unservedError, verify } from './files.js';
import { gemOf, installedGems } from './status.js';

/** A folder with the locked gems that are not installed yet. `gem install --local` looks only there. */
interface Stage {
  dir: string;
  files: Map<string, string>;
  /** The locked gems that are neither installed nor in the folder. */
  unserved: string[];
}

/** Whether a request asks for exactly the locked version. */
export function isLocked(request: string, lock: LockedSet): boolean {
  const locked = lock.packagesAt('gem').get(gemOf(request));
  return locked !== undefined && request === `${gemOf(request)}:${locked.version}`;
}

async function fillStage(dir: string, lock: LockedSet, { host }: RunContext): Promise<Stage> {
  const installed = await installedGems(host);
  const folder = lock.folders?.gem;
  const stage: Stage = { dir, files: new Map(), unserved: [] };
  for (const [name, locked] of lock.packagesAt('gem')) {
    if (installed.get(name)?.includes(locked.version)) continue;
    const file =
      folder === undefined
        ? await fetchGem(name, locked, dir, host)
        : copyGem(path.join(folder, fileOf(name, locked)), dir);
    if (file === undefined) {
      if (!comesFromApt(locked)) stage.unserved.push(name);
      continue;
    }
    verify(name, locked, file);
    stage.files.set(name, file);
  }
  return stage;
}

function gemInstall(args: readonly string[], cwd: string, context: RunContext): Promise<Outcome> {
  const options = { cwd, show: 'progress', variables: PLAIN_LOCALE } as const;
  return context.privileges.attempt(['gem', 'install', ...args], options);
}

/** Installs the staged dependencies, and lets gem choose only those that the lock does not give. */
async function installWithOthers(
  file: string,
  { dir, files }: Stage,
  lock: LockedSet,
  context: RunContext,
): Promise<Outcome> {
  const installed = await installedGems(context.host);
  const locked = lock.packagesAt('gem');
  const dependencies = [...files].filter(
    ([name, other]) =>
      other !== file && !installed.get(name)?.includes(locked.get(name)?.version ?? ''),
  );
  if (dependencies.length > 0) {
    const args = ['--local', '--ignore-dependencies', ...dependencies.map(([, other]) => other)];
    const outcome = await gemInstall(args, dir, context);
    if (outcome.status !== 0) return outcome;
  }
  return gemInstall([file, '--minimal-deps'], dir, context);
}

async function installOne(
  name: string,
  locked: LockedPackage,
  stage: Stage,
  lock: LockedSet,
  context: RunContext,
): Promise<void> {
  const file = stage.files.get(name);
  const hasFolder = lock.folders?.gem !== undefined;
  if (stage.unserved.includes(name) && locked.sha256 !== undefined) {
    throw unservedError(name, locked, UNSERVED_HINT);
  }
  // Without a file and a checksum, only the version can be kept.
  const isLocal = hasFolder || !stage.unserved.includes(name);
  const args = [name, `--version=${locked.version}`, isLocal ? '--local' : '--minimal-deps'];
  let outcome = await gemInstall([...args, '--conservative'], stage.dir, context);
  const mayChoose = stage.unserved.length > 0 ? !lock.strict : !lock.isWhole;
  if (outcome.status !== 0 && file !== undefined && mayChoose && !hasFolder) {
    outcome = await installWithOthers(file, stage, lock, context);
  }
  if (outcome.status === 0) return;
  const [lacking] = stage.unserved;
  const why = lacking === undefined ? '' : `: gem finds no locked ${stage.unserved.join(', ')}`;
  throw new TueError('package', `cannot install the gem ${name} ${locked.version}${why}`, {
    output: lastWords(outcome),
    hint: lacking === undefined ? undefined : UNSERVED_HINT,
  });
}

/** The requests ask for locked versions. Every file is verified before the first gem is installed. */
export async function installLockedGems(
  requests: readonly string[],
  lock: LockedSet,
  context: RunContext,
): Promise<Rejection[]> {
  const wanted = [...lock.packagesAt('gem')]
    .map(([gem, locked]) => ({ gem, locked, name: `${gem}:${locked.version}` }))
    .filter(({ name }) => requests.includes(name));
  try {
    return await withScratch(async (dir) => {
      const stage = await fillStage(dir, lock, context);
      return oneByOne(wanted, ({ gem, locked }) => installOne(gem, locked, stage, lock, context));
    });
  } catch (cause) {
    const error = failureOrRethrow(cause);
    if (error.code !== 'checksum') throw error;
    return requests.map((name) => ({ name, error }));
  }
}
