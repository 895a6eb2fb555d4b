// `tue-get lock --check`.
import type { Environment } from '../../environment/environment.js';
import type { RunContext } from '../../installers/run-context.js';
import { lockOf } from './current-lock.js';
import type { Difference } from './differences.js';
import { warnOfGaps } from './gaps.js';
import { lockDifferences } from './lock-differences.js';
import { readLockFile } from './lock-file.js';
import { lockFor, machineOf, platformName } from './platforms.js';
import { warnOfStalePlatforms } from './sections.js';

/** What a new lock would change in the file. Another platform's stale section is only a warning. */
export async function outOfDate(
  environment: Environment,
  file: string,
  context: RunContext,
): Promise<Difference[]> {
  const stored = readLockFile(file);
  const machine = await machineOf(context);
  const locked = lockFor(stored, machine);
  const current = await lockOf(environment, context, locked);
  await warnOfGaps(environment, current, context.host);
  warnOfStalePlatforms(stored, context.host.reporter, machine);
  const differences = lockDifferences(locked, current);
  if (locked.coverage !== 'partial') return differences;
  const name = platformName(machine);
  return [...differences, { kind: 'current section', name, found: 'installed' }];
}
