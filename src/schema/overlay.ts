import * as z from 'zod';

export const OVERLAY_VERSION = 1;

/** `ENV/.env/overlay.json`: the part of the workspace that is built. */
export const overlay = z.object({
  version: z.literal(OVERLAY_VERSION),
  base: z.string(),
  /** `dir` is relative to `system/src`. */
  packages: z.array(z.object({ name: z.string(), dir: z.string(), why: z.string() })),
});
export type Overlay = z.infer<typeof overlay>;
