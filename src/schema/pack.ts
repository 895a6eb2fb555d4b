import * as z from 'zod';
import { layerName } from './layers.js';
import { record } from './record.js';
import { place } from './snapshot.js';

export const PACK_VERSION = 1;

const objectId = z.string().regex(/^([0-9a-f]{40}|[0-9a-f]{64})$/, 'is not a full commit id');
const refName = z.string().regex(/^refs\/(heads|tags)\/[^\0- ]+$/, 'is not a branch or a tag');
const memberName = z
  .string()
  .refine(
    (name) => name.split('/').every((part) => /^(?!\.\.?$)[^\0\n]+$/.test(part)),
    'is not a path inside the pack',
  );

/** The history of one clone or submodule, up to its locked commit. */
const repository = z.object({
  /** Where its work tree lies, as in the lock. */
  place,
  /** Without secrets. */
  url: z.string(),
  commit: objectId,
  /** The commit that the machine must have already. The bundle lacks that commit's history. */
  base: objectId.optional(),
  /** Absent where the base has the whole history. */
  bundle: memberName.optional(),
  refs: record(refName, objectId),
  /** The remote's default branch. */
  head: refName.optional(),
  usesLfs: z.boolean(),
});

const networkNeed = z.object({
  /** `script`, `source`, or the kind of a package. */
  kind: z.string(),
  name: z.string(),
});

/** `tue-pack.json`, the first member of a pack. */
export const packManifest = z.object({
  version: z.literal(PACK_VERSION),
  platform: z.object({ os: z.string(), architecture: z.string() }),
  /** Whether the packed environment has a venv. */
  hasVenv: z.boolean(),
  repositories: z.array(repository),
  /** The layers that are plain folders, each with its tar. */
  folders: record(layerName, memberName),
  /** The package files of `dpkg` entries that lie in no repository, by place. */
  debs: z.array(place),
  /** Set by `--since`: what the machine must have already, besides the base of each repository. */
  base: z
    .object({
      /** Versions, by the kind's key in the lock and then by name. */
      packages: record(z.string(), record(z.string().regex(/^\w[\w.+:-]*$/), z.string())),
      /** The checksum of each archive, by its checkout's place. */
      archives: record(place, z.string().regex(/^[0-9a-f]{64}$/)),
    })
    .optional(),
  mayNeedNetwork: z.array(networkNeed),
  /** Every member after this one, apart from the last. */
  files: record(
    memberName,
    z.object({ size: z.number().int().nonnegative(), sha256: z.string().regex(/^[0-9a-f]{64}$/) }),
  ),
});

export type PackManifest = z.infer<typeof packManifest>;
export type PackedRepository = z.infer<typeof repository>;
export type NetworkNeed = z.infer<typeof networkNeed>;
