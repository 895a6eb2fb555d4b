import path from 'node:path';
import { failureOrRethrow, TueError } from '../../../base/error.js';
import { matchNames } from '../../../base/glob.js';
import { groupBy } from '../../../base/graph.js';
import type { Planned } from '../../../base/planned.js';
import { withoutSecrets } from '../../../base/secrets.js';
import { didYouMean } from '../../../base/suggest.js';
import { lstat, writeAtomically } from '../../../host/files.js';
import type { Host } from '../../../host/process.js';
import { withScratch } from '../../../host/scratch.js';
import { KINDS } from '../../../installers/kinds.js';
import { fetchDigest, isUrl, kindOf, reportWarnings, yamlAt } from '../../../ros/data-files.js';

import {
  portableEntries,
  recipeText,
  releasedEntry,
  sourceEntry,
  type Upstream,
  type Written,
} from '../../../ros/recipes.js';
import type { Warning } from '../../../schema/checker.js';
import { readLegacyDistro, type LegacyDistro, type Stack } from '../../../schema/legacy-distro.js';
import { lostValues } from '../../../schema/repeated-keys.js';
import { parseRecipe } from '../../../schema/recipe.js';
import { targetName } from '../../../schema/values.js';
import { FileChain } from '../../workspace/index.js';
import { isLocalPath } from '../../../vcs/url.js';
import { sourceFor, usable } from '../../../vcs/source-types.js';
import { isCheckoutType } from '../../../schema/entries.js';
import { packagesIn, type RepositoryPackages } from './repository-packages.js';

export interface ImportRequest {
  /** A URL or an absolute path. */
  location: string;
  /** Of packages, keys, repositories, stacks or variants; none means all. */
  patterns: readonly string[];
  into: string;
  os: string;
  rosDistro?: string;
  fromSource: boolean;
}

export interface Imported {
  written: string[];
  /** There was a target of that name already. */
  kept: string[];
  failed: { name: string; error: TueError }[];
}

/** An error stands for a package that gets no recipe. */
type Recipes = ([target: string, entries: Written[]] | TueError)[];

/** One thing that a file names. Its recipes may need a clone, so they are made only for a chosen offer. */
interface Offer {
  name: string;
  recipes(): Recipes | Promise<Recipes>;
  /** Other offers that it needs. */
  needs?: readonly string[];
}

function upstreamOf(source: (Omit<Upstream, 'type'> & { type: string }) | undefined): Upstream {
  if (source && isCheckoutType(source.type)) {
    return { type: source.type, url: source.url, version: source.version, sha256: source.sha256 };
  }
  throw new TueError(
    'source',
    source ? `a recipe takes no source of type ${source.type}` : 'it has no repository',
  );
}

/** Gives the folder of each package in a repository, and clones each repository once. */
function packageFinder(host: Host): (upstream: Upstream) => Promise<RepositoryPackages> {
  const seen = new Map<string, Promise<RepositoryPackages>>();
  const look = async (
    { type = 'git', ...repository }: Upstream,
    scratch: string,
  ): Promise<RepositoryPackages> => {
    const dir = path.join(scratch, 'clone');
    await host.reporter.activity(`Cloning ${withoutSecrets(repository.url)}`, () =>
      usable(sourceFor(type), host).create(host, dir, repository, { version: repository.version }),
    );
    return packagesIn(dir);
  };
  return (upstream) => {
    const key = JSON.stringify(upstream);
    const found = seen.get(key) ?? withScratch((scratch) => look(upstream, scratch));
    seen.set(key, found);
    return found;
  };
}

function shareable(upstream: Upstream): Upstream {
  return { ...upstream, url: withoutSecrets(upstream.url) };
}

function stackEntry({ name, version, source }: Stack): Written {
  return source?.type !== 'git' && version
    ? releasedEntry(name)
    : sourceEntry(shareable(upstreamOf(source)));
}

function legacyOffers({ release, stacks, variants }: LegacyDistro): Offer[] {
  return [
    ...stacks.map((stack): Offer => ({
      name: stack.name,
      recipes: () => [[`ros-${stack.name}`, [stackEntry(stack)]]],
    })),
    ...[...variants].map(([name, needs]): Offer => ({
      name,
      needs,
      recipes: () => [
        [`${release}-${name}`, needs.map((stack) => ({ type: 'target', name: `ros-${stack}` }))],
      ],
    })),
  ];
}

async function offersOf(
  { location, os, rosDistro, fromSource }: ImportRequest,
  host: Host,
): Promise<Offer[]> {
  const file = await yamlAt(location, host);
  const kind = kindOf(file);
  const packagesAt = packageFinder(host);
  if (kind === 'legacy') {
    const warnings: Warning[] = lostValues(file);
    const distro = readLegacyDistro(file, warnings);
    reportWarnings(warnings, host);
    return legacyOffers(distro);
  }
  if (kind === 'workspace') {
    const repositories = await new FileChain(host).entriesOf(file, location);
    return repositories.map((repository) => ({
      name: repository.localName,
      async recipes(): Promise<Recipes> {
        const upstream = upstreamOf(repository);
        const listedIn = repository.origin.file;
        if (isLocalPath(upstream.url) && !isUrl(listedIn)) {
          upstream.url = path.resolve(path.dirname(listedIn), upstream.url);
        }
        const { folders, faults } = await packagesAt(upstream);
        if (folders.size + faults.length === 0) {
          return [[path.basename(repository.localName), [{ type: 'git', ...shareable(upstream) }]]];
        }
        const recipes: Recipes = [...folders].map(([name, folder]) => [
          `ros-${name}`,
          [sourceEntry(shareable(upstream), folder)],
        ]);
        return [...recipes, ...faults];
      },
    }));
  }
  const { packages, rules } = await fetchDigest({ kind, location }, rosDistro, host);
  return [
    ...Object.entries(rules).map(([name, rule]): Offer => ({
      name,
      recipes: () => [[name, portableEntries(name, rule, os, KINDS)]],
    })),
    ...Object.entries(packages).map(([name, { version, source }]): Offer => ({
      name,
      async recipes(): Promise<Recipes> {
        if (!fromSource && version !== undefined) return [[`ros-${name}`, [releasedEntry(name)]]];
        if (!fromSource) {
          throw new TueError('source', 'it has no released binary, so it needs --from-source');
        }
        const upstream = upstreamOf(source);
        const folder = (await packagesAt(upstream)).folders.get(name);
        if (folder === undefined) {
          throw new TueError('source', `${upstream.url} has no package of that name`);
        }
        return [[`ros-${name}`, [sourceEntry(shareable(upstream), folder)]]];
      },
    })),
  ];
}

function chosen(offers: readonly Offer[], { patterns, location }: ImportRequest): readonly Offer[] {
  if (patterns.length === 0) return offers;
  const all = offers.map(({ name }) => name);
  const names = new Set(
    patterns.flatMap((pattern) => {
      const found = matchNames(pattern, all);
      if (found.length > 0) return found;
      throw new TueError('unknown-target', `${location} has no '${pattern}'`, {
        hint: didYouMean(pattern, all),
      });
    }),
  );
  const needed = new Set(offers.flatMap(({ name, needs = [] }) => (names.has(name) ? needs : [])));
  return offers.filter(({ name }) => names.has(name) || needed.has(name));
}

interface NewRecipe {
  offer: string;
  target: string;
  file: string;
  text: string;
}

/** A recipe that cannot be written fails its offer. The other offers go on. */
function writeRecipes(recipes: readonly NewRecipe[], planned: Imported): Imported {
  const written: string[] = [];
  const failed = [...planned.failed];
  for (const [name, ofOffer] of groupBy(recipes, ({ offer }) => offer)) {
    try {
      for (const { target, file, text } of ofOffer) {
        writeAtomically(file, text);
        written.push(target);
      }
    } catch (error) {
      failed.push({ name, error: failureOrRethrow(error) });
    }
  }
  return { written, kept: planned.kept, failed };
}

/**
 * `tue targets import`. What cannot become a recipe is listed as failed, and does not hold up the rest.
 * Applying the plan returns what was really written.
 */
export async function planImport(
  request: ImportRequest,
  host: Host,
): Promise<Planned<Imported, Imported>> {
  const outcome: Imported = { written: [], kept: [], failed: [] };
  const recipes: NewRecipe[] = [];
  const add = (offer: string, target: string, entries: Written[]): void => {
    if (targetName.safeParse(target).data !== target) {
      throw new TueError('recipe', `${JSON.stringify(target)} cannot be a target's name`);
    }
    const dir = path.join(request.into, target);
    if (lstat(dir) || outcome.written.includes(target)) {
      outcome.kept.push(target);
      return;
    }
    const file = path.join(dir, 'install.yaml');
    const text = recipeText(entries);
    // An entry with selectors may have no branch for this machine, so check its first branch.
    const os = Object.keys(entries[0] ?? {}).find((key) => key !== 'type') ?? request.os;
    parseRecipe(text, file, { platform: { os }, kinds: KINDS });
    recipes.push({ offer, target, file, text });
    outcome.written.push(target);
  };
  for (const offer of chosen(await offersOf(request, host), request)) {
    try {
      for (const made of await offer.recipes()) {
        if (made instanceof TueError) outcome.failed.push({ name: offer.name, error: made });
        else add(offer.name, ...made);
      }
    } catch (error) {
      outcome.failed.push({ name: offer.name, error: failureOrRethrow(error) });
    }
  }
  return { outcome, apply: () => writeRecipes(recipes, outcome) };
}
