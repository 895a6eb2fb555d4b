import * as z from 'zod';

export const BUILT_VERSION = 1;

/** One package's last successful build. Each text without a comment is a digest. */
const builtPackage = z.object({
  /** When the sources were read, in milliseconds. */
  time: z.number(),
  /** A key of `conditions`. */
  conditions: z.string(),
  sources: z.string(),
  head: z.string(),
  /** The source files that changed during the build. They are compared by content. */
  rewritten: z.array(z.string()),
  cmakeInputs: z.string(),
  lastBuild: z.string(),
  installed: z.string(),
  /** The names of the direct dependencies in the workspace. */
  dependencies: z.array(z.string()),
  /** Of the sources and last builds of all direct and indirect dependencies. */
  below: z.string(),
});
export type BuiltPackage = z.infer<typeof builtPackage>;

/** `BUILD/.tue-built.json`: what `tue make --changed` has built in one profile. */
export const built = z.object({
  version: z.literal(BUILT_VERSION),
  conditions: z.record(z.string(), z.record(z.string(), z.string())),
  packages: z.record(z.string(), builtPackage),
});
