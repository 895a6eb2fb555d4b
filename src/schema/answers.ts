import * as z from 'zod';

export const shellcheckReport = z.object({
  comments: z.array(
    z.object({ line: z.number(), column: z.number(), code: z.number(), message: z.string() }),
  ),
});

/** What `shell/pip-status.py` prints. */
export const pipStatus = z.object({
  pip: z.string().nullable(),
  python: z.string(),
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
      /** The path of its `.dist-info` or `.egg-info`. */
      metadata: z.string(),
      /** Where uv has installed a second copy of a system's package: the metadata of the system's copy. */
      copyOf: z.string().nullable(),
      /** The tags of the wheel that it was installed from. */
      tags: z.array(z.string()),
      /** The file or the folder that it came from, if that was not an index. */
      direct: z
        .object({ url: z.string(), isFolder: z.boolean(), sha256: z.string().nullable() })
        .nullable(),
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
      /** The project that is meant, the projects that it needs at any depth, and the needs that are not met. */
      closure: z
        .object({
          root: z.string().nullable(),
          needs: z.array(z.string()),
          unmet: z.array(z.string()),
        })
        .optional(),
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

/** What `shell/pip-files.py find` prints: the file of each project that it has found. */
export const pipFiles = z.record(
  z.string(),
  z.object({ file: z.string(), sha256: z.string(), source: z.string() }),
);

/** What `shell/pip-files.py build-needs` prints. */
export const pipBuildNeeds = z.array(z.string());

/** What `shell/gem-status.rb` prints. */
export const gemStatus = z.object({
  sources: z.array(z.string()),
  gems: z.record(
    z.string(),
    z.object({
      version: z.string(),
      /** The highest installed version, whether or not it fits. */
      highest: z.string(),
      /** Whether it is a part of Ruby itself. */
      isDefault: z.boolean(),
      /** The path of its installed `.gemspec`. */
      specification: z.string(),
      /** Where gem keeps the `.gem` that it has installed. The file may be gone. */
      cached: z.string(),
    }),
  ),
});
export type GemStatus = z.infer<typeof gemStatus>;
