import * as z from 'zod';
import { record } from './record.js';
import { place, snapshot, type Snapshot } from './snapshot.js';
import { text } from './values.js';

export const LOCK_VERSION = 2;

// A name or a version from a lock goes to a package manager, so neither may read as an option.
const identity = z.string().regex(/^\w[\w.+:-]*(?<!-)$/);
const version = z.string().regex(/^\w\S*$/, 'is not a version');
const word = z.string().regex(/^\w[\w.+-]*$/);

const lockedPackage = z.object({
  version,
  /** Set where no recipe names the package, and another package brought it along. */
  dependency: z.literal(true).optional(),
  architecture: word.optional(),
  /** Of the package's file. Absent where the file could not be found. */
  sha256: z
    .string()
    .regex(/^[0-9a-f]{64}$/, 'is not a SHA-256')
    .optional(),
  /** The URL of the archive or index that served the file, without secrets. */
  archive: z.string().regex(/^\S+$/, 'is not a URL').optional(),
  /** The file's name. For apt, its path in the archive. */
  file: z
    .string()
    .regex(/^(?!\/)(?!(.*\/)?\.\.(\/|$))[^\0\n]+$/, 'is not a path inside an archive')
    .optional(),
});

/** Every lock has these four keys. A kind that was added later may be absent. */
function byKind<Value>(value: z.ZodType<Value>): z.ZodType<Record<string, Record<string, Value>>> {
  const packages = record(identity, value);
  return z
    .object({ system: packages, pip: packages, snap: packages, gem: packages })
    .catchall(packages);
}

/** What a lock holds for one OS release and architecture. */
const section = z.object({
  /** The day, in UTC, on which the system packages last changed. A snapshot service is asked for this day. */
  date: z.iso.date().optional(),
  /**
   * A digest of the targets and commits that these packages were installed for.
   * Absent where the section may lack dependencies, as in format 1.
   */
  basis: z.string().optional(),
  /** The places of the sources that only other platforms need. */
  withoutSources: z.array(place).optional(),
  packages: byKind(lockedPackage),
});

const platformKey = z.string().regex(/^[^/]+\/[^/]+$/, "is not a platform such as 'noble/amd64'");

/** `tue.lock`. */
export const lockFile = z.object({
  version: z.literal(LOCK_VERSION),
  ros: z.object({ distro: text.nullable(), version: text.nullable() }),
  ...snapshot.shape,
  /** In a project: a digest of each part of `tue.yaml` that the lock was made from. */
  project: record(z.string(), z.string()).optional(),
  platforms: record(platformKey, section).refine(
    (sections) => Object.keys(sections).length > 0,
    'has no platform',
  ),
});

const platform = z.object({
  os: text,
  architecture: text,
  rosDistro: text.nullable(),
  rosVersion: text.nullable(),
});

export const lockFormat1 = z.object({
  version: z.literal(1),
  platform,
  ...snapshot.shape,
  packages: byKind(version),
});

export type LockedPackage = z.infer<typeof lockedPackage>;
export type Section = z.infer<typeof section>;
export type LockFile = z.infer<typeof lockFile>;
export type LockFormat1 = z.infer<typeof lockFormat1>;

/** The part of a lock file that holds for one machine. */
export interface Lock extends Snapshot {
  /** Where the packages were locked. It differs from the machine if the file has no section for the machine. */
  platform: z.infer<typeof platform>;
  project?: LockFile['project'];
  date?: string;
  packages: Section['packages'];
  /**
   * - `whole`: the packages are all that the targets need, so a sync installs nothing besides.
   * - `partial`: the packages include dependencies, but the targets may need more.
   * - `named`: the packages that recipes name. Dependencies may be absent, as in format 1.
   */
  coverage: 'whole' | 'partial' | 'named';
}
