import * as z from 'zod';

export function isMapping(data: unknown): data is Record<string, unknown> {
  return typeof data === 'object' && data !== null && !Array.isArray(data);
}

/** For keys that users name. `z.record` drops the key `__proto__` without a word, and this keeps it. */
export function record<Value>(
  key: z.ZodType<string>,
  value: z.ZodType<Value>,
): z.ZodType<Record<string, Value>> {
  return z
    .preprocess(
      (data) => (isMapping(data) ? new Map(Object.entries(data)) : data),
      z.map(key, value),
    )
    .transform((entries) => Object.fromEntries(entries));
}
