// `Lock.project`: a digest of each part of a project's files that decides what is installed.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { append } from '../../base/graph.js';
import { LIMITS } from '../../base/limits.js';
import { withoutSecrets } from '../../base/secrets.js';
import { sortedRecord, sortedUnique } from '../../base/text.js';
import { ownPackages } from '../../environment/project-workspace.js';
import { clonePathOf } from '../../environment/targets/project-targets.js';
import { isFile, readText } from '../../host/files.js';
import { unlessFailing } from '../../host/memo.js';
import { isInside } from '../../host/paths.js';
import { KINDS, LOCKED_KINDS } from '../../installers/kinds.js';
import { Catalog } from '../../resolver/catalog.js';
import { findPackageDirs } from '../../ros/find-packages.js';
import { checkoutOf, type Entry } from '../../schema/entries.js';
import { kindOfEntryType } from '../../schema/package-syntax.js';
import { entriesIn, type ProjectFile } from '../../schema/project.js';
import { parseRecipe, type Platform } from '../../schema/recipe.js';
import { isMapping } from '../../schema/record.js';
import { cloneLocation } from '../../vcs/url.js';
import { wantedLayers } from './layers.js';

export type Digests = Record<string, string>;

const PART_NAMES: Readonly<Record<string, string>> = {
  'ros-distro': "'ros-distro'",
  'ros-version': "'ros-version'",
  targets: "'targets'",
  install: "'install'",
  recipes: "a recipe in the project's own targets",
  workspace: 'the packages of the workspace, or their dependencies',
};

/** The order of keys makes no difference. */
function digestOf(value: unknown): string {
  const text = JSON.stringify(value, (_, part: unknown) =>
    isMapping(part) ? sortedRecord(Object.entries(part)) : part,
  );
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

/** Of the files in a target's folder that say what it needs. */
export function digestOfTarget(dir: string): string {
  const manifests = findPackageDirs(dir).map((inner) => path.join(inner, 'package.xml'));
  const files = [path.join(dir, 'install.yaml'), path.join(dir, 'install.bash'), ...manifests];
  return digestOf(files.map((file) => readText(file, LIMITS.scriptBytes)));
}

/** The folders of the targets that lie in the project, or beside it. */
function ownTargetDirs(file: ProjectFile): string[] {
  const folders = wantedLayers(file).filter(({ isFolder, isBuiltIn }) => isFolder && !isBuiltIn);
  const isTarget = (dir: string): boolean =>
    ['install.yaml', 'install.bash'].some((name) => isFile(path.join(dir, name)));
  return folders
    .flatMap(({ location }) =>
      Catalog.of(location)
        .names()
        .map((name) => path.join(location, name)),
    )
    .filter(isTarget);
}

/** A clone's commit stands for the packages in that clone, which a fresh clone of the project lacks. */
function workspaceParts(file: ProjectFile, entries: readonly Entry[]): unknown[] {
  const clones = entries.flatMap((entry) => clonePathOf(entry) ?? []);
  const own = [...ownPackages(file)].filter(
    ([, { dir }]) => !clones.some((clone) => isInside(dir, clone)),
  );
  const needs = own.map(([name, { manifest }]) => {
    const each = manifest.dependencies.map((one) => digestOf({ ...one, origin: undefined }));
    return [name, sortedUnique(each)] as const;
  });
  return [sortedRecord(needs)];
}

export function sourceKey(url: string): string {
  return `source ${cloneLocation(withoutSecrets(url))}`;
}

export function packageKey(kind: string, identity: string): string {
  return `${kind} ${identity}`;
}

/** The version that an entry asks of a source or of packages, by a key for each. */
function versionsIn(entry: Entry): [key: string, version: string][] {
  const source = checkoutOf(entry);
  if (source) {
    const { url, version } = source;
    const sha256 = 'sha256' in source ? source.sha256 : undefined;
    return [[sourceKey(url), `${version ?? ''}${sha256 ?? ''}`]];
  }
  const kindName = kindOfEntryType(entry.type, KINDS)?.name;
  const kind = LOCKED_KINDS.find(({ name }) => name === kindName);
  if (!kind || !('name' in entry)) return [];
  const { key, inventory } = kind.lock;
  // The paths in a name start from `/`, so that the digest is the same in every clone.
  return kind.packagesIn(entry.name, '/').flatMap((name) =>
    inventory
      .identities(name)
      .filter((identity) => identity !== name)
      .map((identity): [string, string] => [packageKey(key, identity), name]),
  );
}

/** The digest of a source whose entries name no version. */
export const ANY_VERSION = digestOf([]);

function versionDigests(entries: readonly Entry[]): [string, string][] {
  const byKey = new Map<string, string[]>();
  for (const [key, version] of entries.flatMap(versionsIn)) append(byKey, key, version);
  return [...byKey].map(([key, all]) => [key, digestOf(sortedUnique(all.filter(Boolean)))]);
}

/** A fault in a recipe is left to the run that reaches the recipe. */
function entriesOfTarget(dir: string, platform: Platform): Entry[] {
  const file = path.join(dir, 'install.yaml');
  const read = (): Entry[] =>
    parseRecipe(readText(file, LIMITS.recipeBytes) ?? '', file, { platform, kinds: KINDS }).entries;
  return unlessFailing(read) ?? [];
}

/** Comments, and the order of `install`, make no difference. */
export function digestsOf(file: ProjectFile, { rosDistro }: Pick<Platform, 'rosDistro'>): Digests {
  // All platforms share the digests, so no branch for one OS release may count.
  const platform = { os: 'default', rosDistro };
  const targets = ownTargetDirs(file);
  const entries = [
    ...(unlessFailing(() => entriesIn(file, { platform, kinds: KINDS }).entries) ?? []),
    ...targets.flatMap((dir) => entriesOfTarget(dir, platform)),
  ];
  const parts = {
    'ros-distro': [file.rosDistro].filter(Boolean),
    'ros-version': [file.rosVersion].filter(Boolean),
    targets: file.targets.map(withoutSecrets),
    install: sortedUnique(file.install.map(digestOf)),
    recipes: targets.map((dir) => [path.basename(dir), digestOfTarget(dir)]),
    workspace: file.workspace === undefined ? [] : workspaceParts(file, entries),
  };
  const present = Object.entries(parts).filter(([, part]) => part.length > 0);
  return sortedRecord([
    ...present.map(([name, part]) => [name, digestOf(part)] as const),
    ...versionDigests(entries),
  ]);
}

/** In words, for a message. */
export function changedParts(locked: Digests, now: Digests): string[] {
  const changed = Object.entries(PART_NAMES).filter(([key]) => locked[key] !== now[key]);
  return changed.map(([, words]) => words);
}
