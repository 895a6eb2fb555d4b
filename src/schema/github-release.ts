import * as z from 'zod';

const asset = z.object({
  name: z.string().regex(/^(?!\.\.?$)[^/]+$/),
  /** The asset's address in the API. For a private repository it is the only one that serves the asset. */
  url: z.url().optional(),
  browser_download_url: z.url(),
});

export const githubRelease = z.object({ assets: z.array(asset) });

export type Asset = z.infer<typeof asset>;
