import * as z from 'zod';

/** `~/.cache/tue/answers/HASH.json`: what a program printed, and the state of the files that this depends on. */
export const memo = z.object({
  version: z.literal(1),
  stdout: z.string(),
  files: z.array(z.string()),
  stamps: z.string(),
});
