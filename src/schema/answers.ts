import * as z from 'zod';

export const shellcheckReport = z.object({
  comments: z.array(
    z.object({ line: z.number(), column: z.number(), code: z.number(), message: z.string() }),
  ),
});

/** What `shell/pip-status.py` prints. */
export const pipStatus = z.object({
  pip: z.string().nullable(),
  distributions: z.record(
    z.string(),
    z.object({
      /** A number, or for what came from git its URL with the commit. */
      version: z.string(),
      release: z.string(),
      local: z.boolean(),
      requires: z.array(z.string()),
      /** The version ranges that it needs of other packages, and that are met now. */
      limits: z.array(z.string()),
      /** Whether all that it needs is installed. */
      isComplete: z.boolean(),
    }),
  ),
  restsOn: z.array(z.string()),
  requirements: z.record(
    z.string(),
    z.object({
      satisfied: z.boolean(),
      /** Set where the interpreter cannot tell, and says no to be safe. */
      isGuess: z.boolean().optional(),
      /** For a URL or a path: the project that was installed from it. */
      project: z.string().optional(),
      git: z
        .object({
          url: z.string(),
          revision: z.string().nullable(),
          installedRevision: z.string().nullable(),
          commit: z.string(),
        })
        .optional(),
    }),
  ),
});
export type PipStatus = z.infer<typeof pipStatus>;
