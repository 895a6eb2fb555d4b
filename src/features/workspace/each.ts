import pLimit from 'p-limit';
import { failureOrRethrow, TueError } from '../../base/error.js';
import type { Checkout } from './workspace.js';

export interface Results<Value> {
  /** In the order of the checkouts, without those that failed or gave nothing. */
  values: Value[];
  errors: TueError[];
}

export const USUAL_JOBS = 8;

/** Works on many repositories at a time. One that fails does not stop the others. */
export async function inEach<Value>(
  checkouts: readonly Checkout[],
  work: (checkout: Checkout) => Promise<Value | undefined>,
  jobs = USUAL_JOBS,
): Promise<Results<Value>> {
  const limit = pLimit(jobs);
  const settled = await Promise.allSettled(
    checkouts.map((checkout) => limit(() => work(checkout))),
  );
  const results: Results<Value> = { values: [], errors: [] };
  for (const [index, result] of settled.entries()) {
    if (result.status === 'rejected') {
      const { code, message, context } = failureOrRethrow(result.reason);
      results.errors.push(new TueError(code, `${checkouts[index]?.name}: ${message}`, context));
    } else if (result.value !== undefined) results.values.push(result.value);
  }
  return results;
}
