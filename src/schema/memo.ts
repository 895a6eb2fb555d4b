import * as z from 'zod';
import type { Warning } from './checker.js';
import type { Entry } from './entries.js';

/** `~/.cache/tue/answers/HASH.json`: what a program printed, and the state of the files that this depends on. */
export const memo = z.object({
  version: z.literal(1),
  stdout: z.string(),
  files: z.array(z.string()),
  stamps: z.string(),
});

/** Each passed its own schema before it was kept, and checking it again would cost what keeping it saves. */
export const keptRecipes = z.object({
  version: z.literal(1),
  recipes: z.record(
    z.string(),
    z.object({ entries: z.array(z.custom<Entry>()), warnings: z.array(z.custom<Warning>()) }),
  ),
});
