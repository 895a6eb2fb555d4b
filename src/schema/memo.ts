import * as z from 'zod';
import type { Warning } from './checker.js';
import type { Entry } from './entries.js';
import type { Dependency } from './manifest.js';

/** `~/.cache/tue/answers/HASH.json`: what a program printed, and the state of the files that this depends on. */
export const memo = z.object({
  version: z.literal(1),
  stdout: z.string(),
  files: z.array(z.string()),
  stamps: z.string(),
});

/** Each item passed its own schema before it was kept, and checking it again would cost what keeping it saves. */
function listOf<Item>(): z.ZodType<Item[]> {
  return z.custom<Item[]>(Array.isArray);
}

/** `~/.cache/tue/recipes/HASH.json`: an environment's parsed recipes and manifests, by a digest of their text. */
export const keptRecipes = z.object({
  version: z.literal(2),
  manifests: z.record(z.string(), listOf<Dependency>()),
  recipes: z.record(
    z.string(),
    z.object({ entries: listOf<Entry>(), warnings: listOf<Warning>() }),
  ),
});
