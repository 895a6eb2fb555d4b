// Parses recipes while the run waits for the pull of the targets.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ResolveContext } from '../../resolver/context.js';
import { readTarget } from '../../resolver/target.js';

/**
 * Fills the context's memo from the recipes that the names lead to, until the pull has ended.
 * The download of their system packages begins too.
 * The memo compares texts, so the run parses a recipe again if the pull has changed it.
 */
export async function readAhead(
  names: readonly string[],
  context: ResolveContext,
  pull: Promise<unknown>,
): Promise<void> {
  let isPulling = true;
  const end = (): void => void (isPulling = false);
  pull.then(end, end);
  const reached = new Set(names);
  // The loop also visits the names that it adds.
  for (const name of reached) {
    // The pull needs turns to start git, and to read its answer.
    await nextTurn();
    if (!isPulling) return;
    if (!context.catalog.hasRecipe(name)) continue;
    for (const step of readTarget(name, context).steps) {
      if (step.kind === 'depend') reached.add(step.name);
      if (step.kind === 'system') context.onSystemPackage?.(step.name);
    }
  }
}
