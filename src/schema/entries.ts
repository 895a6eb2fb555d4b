import * as z from 'zod';
import type { Origin } from '../base/error.js';
import { kindOfEntryType, type PackageEntryType, type RecipeKinds } from './package-syntax.js';
import * as value from './values.js';

/** The entry types whose whole content is a `name`, which may be selected by OS. */
export type NamedType = 'target' | PackageEntryType;

export function namedTypesOf({ packages }: RecipeKinds): NamedType[] {
  return ['target', ...packages.flatMap(({ entry }) => entry.types)];
}

export function isNamedType(type: string, kinds: RecipeKinds): type is NamedType {
  return type === 'target' || kindOfEntryType(type, kinds) !== undefined;
}

export function nameSchemaOf(type: NamedType, kinds: RecipeKinds): z.ZodType<string> {
  return kindOfEntryType(type, kinds)?.entry.name ?? value.targetName;
}

const clone = { type: z.literal('git'), url: value.gitUrl, path: value.optional(value.text) };

const versioned = { ...clone, version: value.optional(value.revision) };
const archive = {
  ...clone,
  version: value.optional(value.subDirectory),
  sha256: value.optional(value.sha256),
};

/** The entry types that bring a folder of sources. */
export const CHECKOUTS = {
  git: z.object({
    ...clone,
    version: value.optional(value.gitVersion),
    shallow: value.optional(value.boolean),
  }),
  hg: z.object({ ...versioned, type: z.literal('hg') }),
  svn: z.object({ ...versioned, type: z.literal('svn') }),
  bzr: z.object({ ...versioned, type: z.literal('bzr') }),
  tar: z.object({ ...archive, type: z.literal('tar') }),
  zip: z.object({ ...archive, type: z.literal('zip') }),
};
export type CheckoutType = keyof typeof CHECKOUTS;
export const CHECKOUT_TYPES = Object.keys(CHECKOUTS) as CheckoutType[];

export function isCheckoutType(type: string | undefined): type is CheckoutType {
  return type !== undefined && Object.hasOwn(CHECKOUTS, type);
}

const subDir = { 'sub-dir': value.optional(value.subDirectory) };

type WithSubDir<Schema> =
  Schema extends z.ZodObject<infer Shape> ? z.ZodObject<Shape & typeof subDir> : never;

const rosCheckouts = Object.fromEntries(
  CHECKOUT_TYPES.map((type) => [type, CHECKOUTS[type].extend(subDir)]),
) as { [Type in CheckoutType]: WithSubDir<(typeof CHECKOUTS)[Type]> };

export const ROS_SOURCES = {
  ...rosCheckouts,
  system: z.object({ type: z.literal('system'), name: value.rosName }),
  path: z.object({ type: z.literal('path'), path: value.text }),
};

export const removedSource = z.object({ ...clone, type: z.enum(CHECKOUT_TYPES), eol: value.date });

const word = value.anyText.regex(/^[^\s#]*$/, 'holds a space or a #');

export const keySource = z.object({
  'distribution-extensions': value.optional(z.array(word)),
  'include-distribution': value.optional(value.boolean),
  'key-file': value.absolutePath,
  'key-fingerprint': value.fingerprint,
  'key-url': value.downloadUrl,
  'repo-components': value.optional(z.array(word)),
  'repo-name': value.optional(value.text),
  'repo-url': value.archiveUrl,
  'source-file': value.text.regex(
    /^(\/.*|[^/]+)$/,
    "is neither an absolute path nor a bare file's name",
  ),
});

export type CheckoutSource = z.infer<(typeof CHECKOUTS)[CheckoutType]>;
export type RosSource = z.infer<(typeof ROS_SOURCES)[keyof typeof ROS_SOURCES]>;
export type RemovedSource = z.infer<typeof removedSource>;
export type KeySource = z.infer<typeof keySource>;

/** An entry as it applies to one platform: its selector has been resolved. */
export type Entry = { origin: Origin } & (
  | { type: NamedType; name: string; now: boolean }
  | { type: 'apt-key-source'; source: KeySource; now: boolean }
  | { type: CheckoutType; source: CheckoutSource }
  | { type: 'ros'; source: RosSource }
  | { type: 'ros-remove-source'; source: RemovedSource }
);

export type CheckoutEntry = Entry & { type: CheckoutType };

export function isCheckoutEntry(entry: Entry): entry is CheckoutEntry {
  return isCheckoutType(entry.type);
}

/** The repository or archive that an entry brings, if any. */
export function checkoutOf(entry: Entry): (CheckoutSource & { 'sub-dir'?: string }) | undefined {
  if (
    !('source' in entry) ||
    entry.type === 'apt-key-source' ||
    entry.type === 'ros-remove-source'
  ) {
    return undefined;
  }
  return 'url' in entry.source ? entry.source : undefined;
}

/** Every value that an entry's `type` may have. */
export function entryTypesOf(kinds: RecipeKinds): string[] {
  const alwaysInPlace = ['ros', 'catkin', 'ros-remove-source', ...CHECKOUT_TYPES, 'empty'];
  const withNowForm = [...namedTypesOf(kinds), 'apt-key-source'];
  return [...alwaysInPlace, ...withNowForm.flatMap((type) => [type, `${type}-now`])];
}
