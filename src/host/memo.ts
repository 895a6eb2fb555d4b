import { createHash } from 'node:crypto';
import path from 'node:path';
import { failureOrRethrow } from '../base/error.js';
import { hasSecrets } from '../base/secrets.js';
import { parseJson } from '../schema/json.js';
import { memo } from '../schema/memo.js';
import { readText, stat, writeAtomically } from './files.js';
import { cacheDir } from './paths.js';
import type { Host, RunOptions } from './process.js';

/** A file's clock is coarse, so one that changed just before a program started may have changed again unseen. */
const CLOCK_TICK_MS = 20;

export interface Question extends RunOptions {
  /** The variables that the answer depends on. */
  reads: RegExp;
  /** The files and folders that the answer depends on; none where it is not to be kept. */
  restsOn: (stdout: string) => readonly string[];
}

function stampsOf(files: readonly string[]): string {
  return JSON.stringify(files.map(stat).map((one) => one && [one.ino, one.size, one.ctimeMs]));
}

export function unlessFailing<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    failureOrRethrow(error);
    return undefined;
  }
}

/** The output of a program that only reads. It runs again only when a file that its answer rests on has changed. */
export async function ask(
  host: Host,
  command: readonly string[],
  question: Question,
): Promise<string> {
  const variables = Object.entries(host.variables).filter(([name]) => question.reads.test(name));
  const key = JSON.stringify([command, question.input, variables]);
  const file = path.join(
    cacheDir(),
    'answers',
    `${createHash('sha256').update(key).digest('hex').slice(0, 32)}.json`,
  );
  const known = unlessFailing(() => {
    const kept = parseJson(readText(file) ?? '', memo, 'a kept answer', 'file');
    return kept.stamps === stampsOf(kept.files) ? kept.stdout : undefined;
  });
  if (known !== undefined) return known;

  const started = Date.now();
  const { stdout } = await host.run(command, question);
  // Only a run that changes an environment holds a lock; any other must write nothing.
  if (!host.variables._TUE_LOCKS || hasSecrets(stdout)) return stdout;
  unlessFailing(() => {
    const basis = question.restsOn(stdout);
    const files = [...basis, host.which(command[0] ?? '') ?? ''];
    const stamps = stampsOf(files);
    if (
      basis.length > 0 &&
      files.every((one) => (stat(one)?.ctimeMs ?? 0) < started - CLOCK_TICK_MS)
    )
      writeAtomically(file, JSON.stringify({ version: 1, stdout, files, stamps }));
  });
  return stdout;
}
