import * as z from 'zod';

/** The parts of GitHub's event file that say what a job is about. */
export const githubEvent = z.object({
  repository: z.object({ default_branch: z.string().optional() }).optional(),
  pull_request: z.object({ base: z.object({ sha: z.string() }).optional() }).optional(),
  merge_group: z.object({ base_sha: z.string() }).optional(),
});

export type GithubEvent = z.infer<typeof githubEvent>;
