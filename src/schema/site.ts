import * as z from 'zod';

export const SITE_FORMAT = { generator: 'tue targets site', version: 1 } as const;

/** As much of a site's `index.json` as tells that the site is ours, and which pages it has. */
export const earlierSite = z.object({
  generator: z.literal(SITE_FORMAT.generator),
  version: z.literal(SITE_FORMAT.version),
  targets: z.array(z.object({ name: z.string().regex(/^[^/\0]+$/) })),
  files: z.array(z.string().regex(/^(packages|repositories|api)\/[\w-][\w.-]*$/)).default([]),
});
