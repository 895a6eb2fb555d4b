import * as z from 'zod';

const flag = z.object({
  name: z.string(),
  type: z.enum(['boolean', 'option']),
  char: z.string().optional(),
  hidden: z.boolean().optional(),
  allowNo: z.boolean().optional(),
  options: z.array(z.string()).optional(),
});

const command = z.object({
  id: z.string(),
  aliases: z.array(z.string()).default([]),
  hiddenAliases: z.array(z.string()).default([]),
  hidden: z.boolean().optional(),
  isDefault: z.boolean().optional(),
  /** What the command's arguments complete to. */
  words: z.array(z.string()).default([]),
  flags: z.record(z.string(), flag),
});

/** What completion needs of `oclif.manifest.json`, which the build writes. */
export const commandListSchema = z.object({ commands: z.record(z.string(), command) });

export type ListedCommand = z.infer<typeof command>;
