import * as z from 'zod';
import type { Dependency } from './manifest.js';
import type { Recipe } from './recipe.js';
import { isMapping } from './record.js';

/** `~/.cache/tue/answers/HASH.json`: what a program printed, and the state of the files that this depends on. */
export const memo = z.object({
  version: z.literal(1),
  stdout: z.string(),
  files: z.array(z.string()),
  stamps: z.string(),
});

/** A file's text, and what it was parsed to. */
export interface Kept<Value> {
  text: string;
  value: Value;
}

/** Each value passed its own schema before it was kept, and checking it again would cost what keeping it saves. */
function keptByPath<Value>(): z.ZodType<Record<string, Kept<Value>>> {
  return z.custom<Record<string, Kept<Value>>>(isMapping);
}

export const KEPT_RECIPES_VERSION = 3;

/** `~/.cache/tue/recipes/HASH.json`: an environment's parsed recipes and manifests. */
export const keptRecipes = z.object({
  version: z.literal(KEPT_RECIPES_VERSION),
  reader: z.string(),
  manifests: keptByPath<Dependency[]>(),
  recipes: keptByPath<Recipe>(),
});
