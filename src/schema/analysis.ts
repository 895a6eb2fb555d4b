import * as z from 'zod';

export const analyzerModule = z.object({
  default: z.looseObject({
    name: z.string().min(1),
    analyze: z.custom<(change: unknown) => unknown>((value) => typeof value === 'function'),
  }),
});

export const analysis = z.object({
  criteria: z
    .array(
      z.object({
        recommendation: z.enum(['approve', 'neutral', 'disapprove']),
        rationale: z.string(),
      }),
    )
    .optional(),
  annotations: z
    .array(
      z.object({
        file: z.string(),
        line: z.int().min(1),
        message: z.string(),
        severity: z.enum(['error', 'warning']).optional(),
        rule: z.string().optional(),
      }),
    )
    .optional(),
});
