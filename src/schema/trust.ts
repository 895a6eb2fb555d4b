import * as z from 'zod';

export const TRUST_VERSION = 1;

/** `~/.tue/user/trusted/ID.json`: what a project was like when the user trusted it. */
export const trustRecord = z.object({
  version: z.literal(TRUST_VERSION),
  dir: z.string(),
  time: z.string(),
  /** The name of a file in `PROJECT/.tue/trust`. Another clone at the same path cannot have it. */
  mark: z.uuid(),
  digests: z.object({
    /** Of the value of `targets`, which may hold a token. */
    targets: z.string(),
    /** Of the files in the targets folders of the project. */
    targetFiles: z.string(),
    /** Of the files that git tracks among those that activation loads. */
    committed: z.string(),
  }),
});

export type TrustRecord = z.infer<typeof trustRecord>;
