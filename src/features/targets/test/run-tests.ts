// Runs the trials of a plan, each in a root of its own.
import path from 'node:path';
import pLimit from 'p-limit';
import { failureOrRethrow, formatOrigin, TueError } from '../../../base/error.js';
import { maskSecrets } from '../../../base/secrets.js';
import { provideBase } from '../../../environment/isolation/base.js';
import { checkRoot, makeRoot } from '../../../environment/isolation/make-root.js';
import { makePrivateDirectory } from '../../../host/file-operations.js';
import {
  append,
  exists,
  listDirectory,
  makeDirectory,
  remove,
  writeAtomically,
} from '../../../host/files.js';
import { throwIfInterrupted } from '../../../host/interrupt.js';
import { cacheDir, resolveUserPath } from '../../../host/paths.js';
import { Host } from '../../../host/process.js';
import { canBeShared } from '../../../host/root/shares.js';
import { canBeLent, lentTo, type Lent } from './lent.js';
import type { TestPlan, Trial } from './plan.js';
import { deleteTrial, rootIn, rootsDir, runName, withRunFolder } from './run-folder.js';
import { Throwaway } from './throwaway.js';
import { failedAt, TrialRun, type Verdict } from './trial.js';

export interface TestOptions {
  jobs: number;
  /** The folder for the logs; otherwise a new one in the cache. */
  logs?: string;
  /** Further paths of the machine that the roots can read. */
  shared: readonly string[];
}

export interface TrialResult extends Verdict, Pick<Trial, 'target' | 'os' | 'rosDistro'> {
  log?: string;
}

export interface TestResults {
  results: TrialResult[];
  /** Absent where no trial needed a root. */
  logs?: string;
}

const RUNS_WITH_LOGS = 20;

/** The path that `--share` names. */
export function sharedPath(text: string): string {
  const file = resolveUserPath(text);
  if (!exists(file)) throw new TueError('file', `there is no file or folder ${text}`);
  if (canBeLent(file) && canBeShared(file)) return file;
  throw new TueError('usage', `${text} cannot be shared, because a throwaway root needs its own`, {
    hint: 'Name the folder or file that the recipe reads.',
  });
}

function makeLogFolder(given: string | undefined): string {
  if (given !== undefined) {
    makeDirectory(resolveUserPath(given));
    return resolveUserPath(given);
  }
  const parent = path.join(cacheDir(), 'target-tests/logs');
  for (const name of listDirectory(parent).slice(0, 1 - RUNS_WITH_LOGS)) {
    remove(path.join(parent, name));
  }
  const dir = path.join(parent, runName());
  makePrivateDirectory(dir);
  return dir;
}

interface Setting {
  plan: TestPlan;
  lent: Lent;
  /** For this trial alone. */
  dir: string;
  logFile: string;
}

async function runTrial(
  trial: Trial,
  { plan, lent, dir, logFile }: Setting,
  host: Host,
): Promise<Verdict> {
  const box = new Throwaway(rootIn(dir), plan, lent, host.reporter);
  const log = (text: string): void => append(logFile, `${maskSecrets(text)}\n`);
  const run = new TrialRun(trial, box, plan.survey.catalog, log);
  writeAtomically(
    logFile,
    `${trial.target} on ${trial.os}, with the ROS distro ${trial.rosDistro}\n`,
  );
  let verdict: Verdict;
  try {
    makeDirectory(dir);
    await makeRoot(trial, box.dir, host);
    verdict = await run.judge();
    run.copyLogs();
  } catch (error) {
    verdict = failedAt('root', [failureOrRethrow(error)]);
  } finally {
    await deleteTrial(dir, host);
  }
  log(`\n== Result: ${verdict.result}`);
  for (const { message, context } of verdict.errors) {
    log([context.origin && formatOrigin(context.origin), message].filter(Boolean).join(': '));
  }
  return verdict;
}

function resultOf({ target, os, rosDistro }: Trial, verdict: Verdict, log?: string): TrialResult {
  return { target, os, rosDistro, ...verdict, log };
}

/** What the machine lacks is an error of the whole run, and no target's failure. */
async function provideBases(trials: readonly Trial[], host: Host): Promise<void> {
  const releases = [...new Map(trials.map((trial) => [trial.os, trial])).values()];
  for (const release of releases) await checkRoot(release, rootsDir(), host);
  for (const release of releases) await provideBase(release, host);
}

export async function runTests(
  plan: TestPlan,
  options: TestOptions,
  host: Host,
): Promise<TestResults> {
  const { reporter } = host;
  const toTry = plan.trials.filter(({ skip }) => !skip);
  await provideBases(toTry, host);
  const lent = await lentTo(plan, options.shared, host);
  const logs = toTry.length > 0 ? makeLogFolder(options.logs) : undefined;

  return withRunFolder(host, async (runDir) => {
    const tryOne = async (trial: Trial, index: number): Promise<TrialResult> => {
      const { target, os, skip } = trial;
      if (skip) return resultOf(trial, { ...skip, errors: [] });
      throwIfInterrupted();
      const logFile = path.join(logs ?? runDir, `${target}.${os}.log`);
      const setting = { plan, lent, dir: path.join(runDir, `${index}`), logFile };
      return reporter.activity(`Testing ${target} on ${os}`, async (activity) => {
        const verdict = await runTrial(trial, setting, new Host(reporter));
        if (verdict.result === 'failed') activity.fail();
        return resultOf(trial, verdict, logFile);
      });
    };
    const limit = pLimit(options.jobs);
    const running = plan.trials.map((trial, index) => limit(tryOne, trial, index));
    // After Ctrl-C, every trial first deletes its root.
    await Promise.allSettled(running);
    return { results: await Promise.all(running), logs };
  });
}
