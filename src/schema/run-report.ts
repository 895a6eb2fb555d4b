import * as z from 'zod';
import type { ErrorCode } from '../base/error.js';

const reportedError = z.object({
  code: z.custom<ErrorCode>((code) => typeof code === 'string'),
  message: z.string(),
  file: z.string().optional(),
  line: z.number().optional(),
  column: z.number().optional(),
  chain: z.array(z.string()).optional(),
  hint: z.string().optional(),
  output: z.string().optional(),
});

/** What `tue targets test` reads of the output of `tue install --json`. */
export const runReport = z.object({
  targets: z.record(z.string(), z.unknown()).default({}),
  changes: z.array(z.object({ verb: z.string(), kind: z.string(), name: z.string() })).default([]),
  notes: z.array(z.object({ message: z.string() })).default([]),
  errors: z.array(reportedError),
});
export type RunReport = z.infer<typeof runReport>;
