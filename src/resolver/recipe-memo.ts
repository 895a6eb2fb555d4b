import { createHash } from 'node:crypto';
import path from 'node:path';
import { maskSecrets } from '../base/secrets.js';
import { readText, stat, writeAtomically } from '../host/files.js';
import { unlessFailing } from '../host/memo.js';
import { cacheDir, packageFile } from '../host/paths.js';
import { parseJson } from '../schema/json.js';
import { keptRecipes } from '../schema/memo.js';
import { parseRecipe, type Reading, type Recipe } from '../schema/recipe.js';

function digest(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url').slice(0, 24);
}

/** A cache of an environment's parsed recipes. Its key is the text, so an edit is never missed. */
export class RecipeMemo {
  private readonly file: string;
  /** Another build of this package may read a recipe differently. */
  private readonly build = stat(packageFile('oclif.manifest.json'))?.ctimeMs;
  private readonly known: ReadonlyMap<string, Recipe>;
  private readonly used = new Map<string, Recipe>();

  constructor(environmentDir: string) {
    this.file = path.join(cacheDir(), 'recipes', `${digest(environmentDir)}.json`);
    const kept = unlessFailing(() =>
      parseJson(readText(this.file) ?? '', keptRecipes, 'the kept recipes', 'file'),
    );
    this.known = new Map(Object.entries(kept?.recipes ?? {}));
  }

  parse(text: string, file: string, reading: Reading): Recipe {
    const key = digest(this.build, text, file, reading.platform);
    const recipe = this.known.get(key) ?? parseRecipe(text, file, reading);
    // A recipe with a secret in it is never written to the cache.
    const mayBeKept = this.known.has(key) || maskSecrets(text) === text;
    if (mayBeKept) this.used.set(key, recipe);
    return recipe;
  }

  save(): void {
    if ([...this.used.keys()].every((key) => this.known.has(key))) return;
    unlessFailing(() =>
      writeAtomically(
        this.file,
        JSON.stringify({ version: 1, recipes: Object.fromEntries(this.used) }),
      ),
    );
  }
}
