import { createHash } from 'node:crypto';
import path from 'node:path';
import type * as z from 'zod';
import { failureOrRethrow } from '../base/error.js';
import { hasSecrets } from '../base/secrets.js';
import { parseJson } from '../schema/json.js';
import { memo } from '../schema/memo.js';
import { readText, stat, writeAtomically } from './files.js';
import { cacheDir } from './paths.js';
import type { Host } from './process.js';
import type { RunOptions } from './run-options.js';

/** File times are coarse. A file that changed just before a program started may change again unseen. */
const CLOCK_TICK_MS = 20;

export interface Question extends RunOptions {
  /** The variables that the answer depends on. */
  reads: RegExp;
  /** The files and folders that the answer depends on. With none, the answer is not kept. */
  restsOn: (stdout: string) => readonly string[];
}

function stampsOf(files: readonly string[]): string {
  const stamps = files.map(stat).map((stats) => stats && [stats.ino, stats.size, stats.ctimeMs]);
  return JSON.stringify(stamps);
}

/** The result of the work, or undefined when it fails. Interruptions and bugs are thrown on. */
export function unlessFailing<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    failureOrRethrow(error);
    return undefined;
  }
}

function answerFile(host: Host, command: readonly string[], question: Question): string {
  const variables = Object.entries(host.variables).filter(([name]) => question.reads.test(name));
  const key = JSON.stringify([command, question.input, variables]);
  const hash = createHash('sha256').update(key).digest('hex').slice(0, 32);
  return path.join(cacheDir(), 'answers', `${hash}.json`);
}

/** The answers that this process has read, by their file. A run asks some questions many times. */
const answersRead = new Map<string, z.infer<typeof memo>>();

function keptAnswer(file: string): string | undefined {
  const kept =
    answersRead.get(file) ?? parseJson(readText(file) ?? '', memo, 'a kept answer', 'file');
  const isCurrent = kept.stamps === stampsOf(kept.files);
  if (isCurrent) answersRead.set(file, kept);
  else answersRead.delete(file);
  return isCurrent ? kept.stdout : undefined;
}

/** The output of a program that only reads. It runs again only when a file behind its answer changes. */
export function ask(host: Host, command: readonly string[], question: Question): Promise<string> {
  const run = async (): Promise<string> => (await host.run(command, question)).stdout;
  return keptOutput(host, command, { ...question, run });
}

/** As `ask`, for a caller that runs the program itself. */
export async function keptOutput(
  host: Host,
  command: readonly string[],
  question: Question & { run: () => Promise<string> },
): Promise<string> {
  const file = answerFile(host, command, question);
  const known = unlessFailing(() => keptAnswer(file));
  if (known !== undefined) return known;

  const started = Date.now();
  const stdout = await question.run();
  // Only a run that changes an environment holds a lock. Other commands must write nothing.
  if (!host.variables._TUE_LOCKS || hasSecrets(stdout)) return stdout;
  unlessFailing(() => {
    const basis = question.restsOn(stdout);
    if (basis.length === 0) return;
    const files = [...basis, host.which(command[0] ?? '') ?? ''];
    const stamps = stampsOf(files);
    const isSettled = files.every((name) => (stat(name)?.ctimeMs ?? 0) < started - CLOCK_TICK_MS);
    if (isSettled) writeAtomically(file, JSON.stringify({ version: 1, stdout, files, stamps }));
  });
  return stdout;
}
