import { homedir } from 'node:os';
import path from 'node:path';
import type { Origin } from '../../../base/error.js';
import { reversed } from '../../../base/graph.js';
import { maskSecrets } from '../../../base/secrets.js';
import { sortedUnique } from '../../../base/text.js';
import { LIMITS } from '../../../base/limits.js';
import { isFile, listDirectory, readText, realPath, stat } from '../../../host/files.js';
import { isInside } from '../../../host/paths.js';
import { isPackageKind, KINDS } from '../../../installers/kinds.js';
import type { Catalog } from '../../../resolver/catalog.js';
import type { CheckoutType } from '../../../schema/entries.js';
import type { RecipeStep } from '../../../resolver/step.js';
import { readTarget } from '../../../resolver/target.js';
import type { Platform } from '../../../schema/recipe.js';

/** Where a target takes files or packages from, as its page shows it. */
export interface ListedSource {
  kind: CheckoutType | 'folder' | 'apt';
  location: string;
  version?: string;
  subDir?: string;
}

/** What a target asks for on the platforms that it treats alike. */
export interface Variant {
  platforms: string[];
  dependsOn: string[];
  packages: { kind: string; name: string }[];
  sources: ListedSource[];
  /** Whether a `package.xml` adds dependencies at install time. */
  hasManifest: boolean;
  hasScript: boolean;
  /** The `eol` of a source that the target takes away. */
  removesSourceUntil?: string;
  /** What would stop an install. */
  problems: string[];
  warnings: string[];
}

export interface Listing {
  name: string;
  layer: string;
  files: string[];
  recipe?: string;
  /** On any platform. */
  dependsOn: string[];
  dependants: string[];
  variants: Variant[];
}

export interface Catalogue {
  title: string;
  platforms: string[];
  layers: string[];
  targets: Listing[];
}

/** Text that can be published: without credentials, and without the folders of the machine that built the site. */
function publishable(text: string, catalog: Catalog): string {
  const short = catalog.shortPath(text);
  return maskSecrets(
    isInside(short, homedir()) ? path.join('~', path.relative(homedir(), short)) : short,
  );
}

function sourcesOf(step: RecipeStep): ListedSource[] {
  if (step.kind === 'checkout') {
    const { url, version, subDir } = step.repository;
    return [
      { kind: step.repository.type ?? 'git', location: url, version, subDir: subDir || undefined },
    ];
  }
  if (step.kind === 'apt-key-source') return [{ kind: 'apt', location: step.source['repo-url'] }];
  return step.kind === 'manifest' && !step.repository
    ? [{ kind: 'folder', location: step.dir }]
    : [];
}

function variantOf(name: string, catalog: Catalog, platform: Platform): Omit<Variant, 'platforms'> {
  const { steps } = readTarget(name, {
    kinds: KINDS,
    catalog,
    platform,
    reposDir: '/repos',
    workspaceDir: '/workspace',
    variables: {},
    dependencyKinds: new Set(),
    tryBranches: [],
  });
  const worded = (message: string, origin?: Origin): string =>
    maskSecrets(
      `${origin?.line ? `Line ${origin.line}: ` : ''}${message.replaceAll(catalog.dirOf(name), name)}`,
    );
  const problemOf = (step: RecipeStep): string[] =>
    step.kind === 'fault'
      ? [worded(step.error.message, step.error.context.origin ?? step.origin)]
      : [];
  return {
    dependsOn: sortedUnique(
      steps.flatMap((step) => (step.kind === 'depend' && step.name !== name ? [step.name] : [])),
    ),
    packages: steps.flatMap((step) =>
      isPackageKind(step.kind) && 'name' in step
        ? [{ kind: step.kind, name: publishable(step.name, catalog) }]
        : [],
    ),
    sources: steps
      .flatMap(sourcesOf)
      .map((source) => ({ ...source, location: publishable(source.location, catalog) })),
    hasManifest: steps.some(({ kind }) => kind === 'manifest'),
    hasScript: steps.some(({ kind }) => kind === 'script'),
    removesSourceUntil: steps.find((step) => step.kind === 'ros-remove-source')?.eol,
    problems: steps.flatMap(problemOf),
    warnings: steps.flatMap((step) =>
      step.kind === 'warning' ? [worded(step.message, step.origin)] : [],
    ),
  };
}

/** Platforms on which a target asks for the same share one variant. */
function variantsOf(
  name: string,
  catalog: Catalog,
  platforms: ReadonlyMap<string, Platform>,
): Variant[] {
  const variants = new Map<string, Variant>();
  for (const [id, platform] of platforms) {
    const variant = variantOf(name, catalog, platform);
    const key = JSON.stringify(variant);
    const same = variants.get(key);
    if (same) same.platforms.push(id);
    else variants.set(key, { platforms: [id], ...variant });
  }
  return [...variants.values()];
}

/** A link that leaves the repository is not quoted: it could publish any file of this machine. */
function recipeText(dir: string): string | undefined {
  const file = realPath(path.join(dir, 'install.yaml'));
  if (file === undefined || !isInside(file, realPath(path.dirname(dir)) ?? dir)) return undefined;
  const isReadable = isFile(file) && (stat(file)?.size ?? 0) <= LIMITS.recipeBytes;
  return isReadable ? maskSecrets(readText(file) ?? '') : undefined;
}

/** What the recipes say of these targets. Nothing is fetched, and no script runs. */
export function readCatalogue(
  catalog: Catalog,
  names: readonly string[],
  platforms: ReadonlyMap<string, Platform>,
  title: string,
): Catalogue {
  const targets = names.map((name) => {
    const variants = variantsOf(name, catalog, platforms);
    return {
      name,
      layer: catalog.layersOf(name)[0]?.name ?? '',
      files: listDirectory(catalog.dirOf(name)),
      recipe: recipeText(catalog.dirOf(name)),
      dependsOn: sortedUnique(variants.flatMap(({ dependsOn }) => dependsOn)),
      variants,
    };
  });
  const dependants = reversed(new Map(targets.map(({ name, dependsOn }) => [name, dependsOn])));
  return {
    title,
    platforms: [...platforms.keys()],
    layers: catalog.layers.map(({ name }) => name),
    targets: targets.map((target) => ({
      ...target,
      dependants: dependants.get(target.name) ?? [],
    })),
  };
}
