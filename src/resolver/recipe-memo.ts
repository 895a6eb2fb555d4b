import { createHash } from 'node:crypto';
import path from 'node:path';
import { hasSecrets } from '../base/secrets.js';
import { readText, stat, writeAtomically } from '../host/files.js';
import { unlessFailing } from '../host/memo.js';
import { cacheDir, packageFile } from '../host/paths.js';
import { parseManifest } from '../ros/manifest.js';
import { parseJson } from '../schema/json.js';
import type { Dependency } from '../schema/manifest.js';
import { KEPT_RECIPES_VERSION, keptRecipes, type Kept } from '../schema/memo.js';
import { parseRecipe, type Reading, type Recipe } from '../schema/recipe.js';

/** The parsed files of one kind, by their path: those of the last run, and those to keep for the next. */
class Parsed<Value> {
  private readonly used = new Map<string, Kept<Value>>();
  hasNew = false;

  constructor(private readonly known: Readonly<Record<string, Kept<Value>>> = {}) {}

  /** A file with a secret in it is never written to the cache. */
  get(file: string, text: string, parse: () => Value): Value {
    const known = this.used.get(file) ?? this.known[file];
    if (known?.text === text) {
      this.used.set(file, known);
      return known.value;
    }
    const value = parse();
    if (!hasSecrets(text)) {
      this.used.set(file, { text, value });
      this.hasNew = true;
    }
    return value;
  }

  toJSON(): Record<string, Kept<Value>> {
    return Object.fromEntries(this.used);
  }
}

/** A cache of an environment's parsed recipes and manifests. It compares the whole text, so an edit is never missed. */
export class RecipeMemo {
  private readonly file: string;
  /** Another platform, or another build of this package, may read a recipe differently. */
  private readonly reader: string;
  private readonly recipes: Parsed<Recipe>;
  private readonly manifests: Parsed<Dependency[]>;

  constructor(
    environmentDir: string,
    private readonly reading: Reading,
  ) {
    const name = createHash('sha256')
      .update(JSON.stringify([environmentDir]))
      .digest('base64url');
    this.file = path.join(cacheDir(), 'recipes', `${name.slice(0, 24)}.json`);
    const build = stat(packageFile('oclif.manifest.json'))?.ctimeMs;
    this.reader = JSON.stringify([build, reading.platform]);
    const found = unlessFailing(() =>
      parseJson(readText(this.file) ?? '', keptRecipes, 'the kept recipes', 'file'),
    );
    const kept = found?.reader === this.reader ? found : undefined;
    this.recipes = new Parsed(kept?.recipes);
    this.manifests = new Parsed(kept?.manifests);
  }

  parse(text: string, file: string): Recipe {
    return this.recipes.get(file, text, () => parseRecipe(text, file, this.reading));
  }

  parseManifest(bytes: Buffer, file: string): { dependencies: Dependency[] } {
    const parse = (): Dependency[] => parseManifest(bytes, file).dependencies;
    return { dependencies: this.manifests.get(file, bytes.toString('latin1'), parse) };
  }

  save(): void {
    const { reader, recipes, manifests } = this;
    if (!recipes.hasNew && !manifests.hasNew) return;
    const text = JSON.stringify({ version: KEPT_RECIPES_VERSION, reader, recipes, manifests });
    unlessFailing(() => writeAtomically(this.file, text, { secret: true }));
  }
}
