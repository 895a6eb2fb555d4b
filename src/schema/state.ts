import * as z from 'zod';
import { record } from './record.js';

export const STATE_VERSION = 1;

const storedRequirement = z.object({
  /** An installer's kind: a package manager, `checkout` or `link`. */
  kind: z.string(),
  /** A package's name, or the path of a clone or a link. */
  name: z.string(),
  /** A clone's branch, tag or commit; or the bound that a `package.xml` puts on a package. */
  version: z.string().optional(),
  file: z.string(),
  line: z.number().optional(),
  /** Where a script asked for it: a digest of that script's text. */
  script: z.string().optional(),
});

/** `ENV/.env/state.json`: what the original's files have no place for. */
export const state = z.object({
  version: z.literal(STATE_VERSION),
  /** The requirements of each recorded target, from its last run that succeeded. */
  wants: record(z.string(), z.array(storedRequirement)),
  /** What this tool put on the machine, by kind, as opposed to what it found there. */
  added: z.record(z.string(), z.array(z.string())),
  /** For each requested target, the kinds of `package.xml` dependency that its last run followed. */
  followed: record(z.string(), z.array(z.string())).default({}),
});

export type StoredRequirement = z.infer<typeof storedRequirement>;
export type RequirementsByTarget = Readonly<Record<string, readonly StoredRequirement[]>>;
export type State = z.infer<typeof state>;
