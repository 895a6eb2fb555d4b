import { stringify } from 'yaml';
import type { CheckoutType } from '../schema/entries.js';
import { TueError } from '../base/error.js';
import { sortedUnique } from '../base/text.js';
import type { PackageSyntax, RecipeKinds } from '../schema/package-syntax.js';
import type { RosdepRule } from '../schema/rosdep.js';
import { resolveRule } from './rosdep.js';

/** An entry of a recipe, as it is written. */
export type Written = Record<string, unknown>;

export interface Upstream {
  /** By default git. */
  type?: CheckoutType;
  sha256?: string;
  url: string;
  version?: string;
  /** Where the clone lies, if not at the usual place for its URL. */
  path?: string;
}

/** What rosdep's rules need to know of a package kind. */
export interface RosdepKind extends PackageSyntax {
  /** The installer in rosdep's rules whose packages are of this kind. */
  readonly rosdepInstaller: string | null;
}

type RosdepKinds = RecipeKinds<RosdepKind>;

const RELEASES = ['focal', 'jammy', 'noble', 'resolute', 'bullseye', 'bookworm', 'trixie'];

export function recipeText(entries: readonly Written[]): string {
  return stringify(entries, {
    version: '1.1',
    directives: false,
    aliasDuplicateObjects: false,
    lineWidth: 0,
  });
}

export function releasedEntry(name: string): Written {
  return { type: 'ros', source: { type: 'system', name: name.replaceAll('_', '-') } };
}

export function sourceEntry(
  { type = 'git', url, version, sha256, path }: Upstream,
  folder = '.',
): Written {
  const subDir = folder === '.' ? undefined : folder;
  return {
    type: 'ros',
    source: {
      type,
      url,
      version,
      ...(sha256 && { sha256 }),
      ...(path && { path }),
      'sub-dir': subDir,
    },
  };
}

/** The rosdep installers that a recipe can stand for, as words in a sentence. */
export function usableInstallers({ packages }: RosdepKinds, conjunction: 'and' | 'or'): string {
  const names = packages.flatMap(({ rosdepInstaller }) => rosdepInstaller ?? []);
  return `${names.slice(0, -1).join(', ')} ${conjunction} ${names.at(-1)}`;
}

/** A rosdep key's entries for one OS release; undefined where it has nothing that a recipe can say. */
export function ruleEntries(
  key: string,
  rule: RosdepRule,
  os: string,
  { packages }: RosdepKinds,
): { type: string; name: string }[] | undefined {
  const found = resolveRule(key, rule, os);
  if (!found) return undefined;
  const kind = packages.find(({ rosdepInstaller }) => rosdepInstaller === found.installer);
  const type = kind?.entry.types[0];
  if (type === undefined) return undefined;
  return [
    ...found.depends.map((name) => ({ type: 'target', name })),
    ...found.packages.map((name) => ({ type, name })),
  ];
}

/** A rosdep key's entries for this and all current OS releases, with selectors where those differ. */
export function portableEntries(
  key: string,
  rule: RosdepRule,
  os: string,
  kinds: RosdepKinds,
): Written[] {
  const releases = sortedUnique([...RELEASES, os]);
  const known = releases.flatMap((release) => {
    const entries = ruleEntries(key, rule, release, kinds);
    return entries ? [{ release, entries }] : [];
  });
  if (!known[0]) {
    throw new TueError(
      'recipe',
      `the rosdep key '${key}' has no ${usableInstallers(kinds, 'or')} rule for a current OS`,
    );
  }
  if (
    known.length === releases.length &&
    new Set(known.map(({ entries }) => JSON.stringify(entries))).size === 1
  ) {
    return known[0].entries;
  }
  const types = sortedUnique(known.flatMap(({ entries }) => entries.map(({ type }) => type)));
  return types.flatMap((type) => {
    const lists = known.map(({ release, entries }) => ({
      release,
      own: entries.filter((one) => one.type === type),
    }));
    return Array.from({ length: Math.max(...lists.map(({ own }) => own.length)) }, (_, index) => ({
      type,
      ...Object.fromEntries(
        lists.map(({ release, own }) => [release, { name: own[index]?.name ?? null }]),
      ),
    }));
  });
}
