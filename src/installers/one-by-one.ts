import { failureOrRethrow } from '../base/error.js';
import type { Rejection } from './installer.js';

/** For work that has no transaction: each step stands or falls alone. */
export async function oneByOne<Step extends { name: string }>(
  steps: readonly Step[],
  install: (step: Step) => Promise<void> | void,
): Promise<Rejection[]> {
  const rejections: Rejection[] = [];
  for (const step of steps) {
    try {
      await install(step);
    } catch (error) {
      rejections.push({ name: step.name, error: failureOrRethrow(error) });
    }
  }
  return rejections;
}
