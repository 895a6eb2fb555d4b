import type * as z from 'zod';
import { TueError, type ErrorCode, type ErrorContext } from '../base/error.js';

/** Adds the line to a file's place, where the parser's message has the position. */
function withLine(
  text: string,
  { message }: SyntaxError,
  context?: ErrorContext,
): ErrorContext | undefined {
  const position = /at position (\d+)/.exec(message)?.[1];
  if (!context?.origin || position === undefined) return context;
  const line = text.slice(0, Number(position)).split('\n').length;
  return { ...context, origin: { line, ...context.origin } };
}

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
    const fault = error as SyntaxError;
    throw new TueError(
      code,
      `${what} is not valid JSON: ${fault.message}`,
      withLine(text, fault, context),
    );
  }
  const result = schema.safeParse(data);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new TueError(
    code,
    `${what} is not as expected at '${issue?.path.join('.')}': ${issue?.message}`,
    context,
  );
}
