import type * as z from 'zod';
import { TueError, type ErrorCode, type ErrorContext } from '../base/error.js';

/** JSON from outside, checked against a schema. `what` names it in the error. */
export function parseJson<Value>(
  text: string,
  schema: z.ZodType<Value>,
  what: string,
  code: ErrorCode,
  context?: ErrorContext,
): Value {
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch (error) {
    throw new TueError(code, `${what} is not valid JSON: ${(error as SyntaxError).message}`, context);
  }
  const result = schema.safeParse(data);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new TueError(code, `${what} is not as expected at '${issue?.path.join('.')}': ${issue?.message}`, context);
}
