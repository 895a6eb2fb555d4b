import * as z from 'zod';
import { layerName } from './layers.js';
import { record } from './record.js';
import { dataLayer, recursiveChoices } from './ros-data.js';
import { gitUrl, rosName } from './values.js';

export const HISTORY_VERSION = 1;

const commit = z.string().regex(/^[0-9a-f]{40,64}$/, 'is not a full commit id');
const submodulePath = z
  .string()
  .regex(/^(?!\/)(?!(.*\/)?\.\.(\/|$))[^\0]+$/, 'is not a path inside a repository');
const clone = z.object({
  url: gitUrl.nullable(),
  commit: commit.nullable(),
  /** The commit of each submodule that is checked out, at any depth, by its path from the clone's top. */
  submodules: record(submodulePath, commit).optional(),
});
const heldData = dataLayer.extend({
  /** Of the layer's files. Without a checksum, a sync takes the newest files. */
  checksum: z
    .string()
    .regex(/^[0-9a-f]{64}$/, 'is not a SHA-256')
    .optional(),
  /** For files on a git host: a commit that has this content. */
  commit: commit.optional(),
});
/** Besides git's and Mercurial's ids and an archive's checksum: Subversion's number, and Bazaar's id. */
const revision = z
  .string()
  .regex(/^([0-9a-f]{40,64}|\d{1,12}|revid:\S+)$/, 'is not a full commit id or a revision');

/** A user can install any folder of the targets, also one that no recipe could name. It is looked up, and never run. */
const folderName = z
  .string()
  .regex(/^[^./\0][^/\0]*$/, "is not a target's name: that is one folder's name");
/** Exactly as the file system has it, with any spaces at its ends. */
export const place = z.string().regex(/^[^\0]*$/, 'is not a path');

/** Which targets an environment has, and where its repositories stand. */
export const snapshot = z.object({
  requested: z.array(folderName),
  /** The kinds of `package.xml` dependency that were followed. */
  dependencies: z.array(z.enum(['normal', 'test', 'doc'])),
  /** The targets repository. Both are null for a plain folder. */
  targets: clone,
  /** Those over it, the lowest first. */
  layers: z.array(clone.extend({ name: layerName })).default([]),
  /** The rosdistro indexes and rosdep rules, each at a URL or a place. Absent where there are none. */
  rosData: z.array(heldData).optional(),
  /** The packages of an index that are taken from source. */
  fromSource: z.array(rosName).optional(),
  recursive: recursiveChoices.optional(),
  /** By place: relative to the repositories folder, or from `ENV/`, `~/` or `/`. */
  sources: record(place, clone.extend({ commit: revision.nullable() })),
});

/** A user may give a clone a remote that we would not pass to git. That must not cost the history. */
const usableUrl = { url: clone.shape.url.catch(null) };

const standing = snapshot.extend({
  targets: clone.extend(usableUrl),
  layers: z.array(clone.extend({ name: layerName, ...usableUrl })).default([]),
  sources: record(place, clone.extend({ commit: revision.nullable(), ...usableUrl })),
  links: record(z.string(), z.string()),
});

export const change = z.object({ verb: z.string(), kind: z.string(), name: z.string() });

/** `ENV/.env/history/NUMBER.json`: one run that changed something. */
export const historyEntry = z.object({
  version: z.literal(HISTORY_VERSION),
  number: z.number(),
  time: z.string(),
  command: z.string(),
  succeeded: z.boolean(),
  changes: z.array(change),
  scripts: z.array(z.string()),
  before: standing,
  after: standing,
});

export type HeldData = z.infer<typeof heldData>;
export type Snapshot = z.infer<typeof snapshot>;
export type Standing = z.infer<typeof standing>;
export type HistoryEntry = z.infer<typeof historyEntry>;
