import { createHash } from 'node:crypto';
import path from 'node:path';
import { hasSecrets } from '../base/secrets.js';
import { readText, stat, writeAtomically } from '../host/files.js';
import { unlessFailing } from '../host/memo.js';
import { cacheDir, packageFile } from '../host/paths.js';
import { parseManifest } from '../ros/manifest.js';
import { parseJson } from '../schema/json.js';
import type { Dependency } from '../schema/manifest.js';
import { keptRecipes } from '../schema/memo.js';
import { parseRecipe, type Reading, type Recipe } from '../schema/recipe.js';

function digest(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url').slice(0, 24);
}

/** The parsed files of one kind: those of the last run, and those to keep for the next. */
class Parsed<Value> {
  private readonly used = new Map<string, Value>();

  constructor(private readonly known: Readonly<Record<string, Value>> = {}) {}

  get(key: string, parse: () => Value, mayBeKept: () => boolean = () => true): Value {
    const known = this.known[key];
    const value = known ?? parse();
    if (known !== undefined || mayBeKept()) this.used.set(key, value);
    return value;
  }

  hasNew(): boolean {
    return [...this.used.keys()].some((key) => this.known[key] === undefined);
  }

  toJSON(): Record<string, Value> {
    return Object.fromEntries(this.used);
  }
}

/** A cache of an environment's parsed recipes and manifests. Its key is the text, so an edit is never missed. */
export class RecipeMemo {
  private readonly file: string;
  /** Another build of this package may read a recipe differently. */
  private readonly build = stat(packageFile('oclif.manifest.json'))?.ctimeMs;
  private readonly recipes: Parsed<Recipe>;
  private readonly manifests: Parsed<Dependency[]>;

  constructor(environmentDir: string) {
    this.file = path.join(cacheDir(), 'recipes', `${digest(environmentDir)}.json`);
    const kept = unlessFailing(() =>
      parseJson(readText(this.file) ?? '', keptRecipes, 'the kept recipes', 'file'),
    );
    this.recipes = new Parsed(kept?.recipes);
    this.manifests = new Parsed(kept?.manifests);
  }

  /** A recipe with a secret in it is never written to the cache. */
  parse(text: string, file: string, reading: Reading): Recipe {
    const key = digest(this.build, text, file, reading.platform);
    const parse = (): Recipe => parseRecipe(text, file, reading);
    return this.recipes.get(key, parse, () => !hasSecrets(text));
  }

  parseManifest(bytes: Buffer, file: string): { dependencies: Dependency[] } {
    const key = digest(this.build, bytes.toString('latin1'), file);
    return { dependencies: this.manifests.get(key, () => parseManifest(bytes, file).dependencies) };
  }

  save(): void {
    const { recipes, manifests } = this;
    if (!recipes.hasNew() && !manifests.hasNew()) return;
    const text = JSON.stringify({ version: 2, recipes, manifests });
    unlessFailing(() => writeAtomically(this.file, text));
  }
}
