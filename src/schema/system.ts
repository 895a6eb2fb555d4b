import * as z from 'zod';

export const SYSTEM_VERSION = 1;

/** `ENV/.env/system.json`: marks an environment that has a root file system of its own. */
export const system = z.object({
  version: z.literal(SYSTEM_VERSION),
  /** The codename of the root's release. */
  os: z.string().regex(/^[a-z]+$/, 'is not a codename'),
});

export type System = z.infer<typeof system>;
