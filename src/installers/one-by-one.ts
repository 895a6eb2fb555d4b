import { failureOrRethrow } from '../base/error.js';
import type { Rejection } from './installer.js';

/** For a program that takes one thing at a time: each step succeeds or fails alone. */
export async function oneByOne<Step extends { name: string }>(
  steps: readonly Step[],
  install: (step: Step) => unknown,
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
