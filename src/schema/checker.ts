import * as z from 'zod';
import {
  formatOrigin,
  TueError,
  type ErrorCode,
  type ErrorContext,
  type Origin,
} from '../base/error.js';
import { closest, didYouMean } from '../base/suggest.js';
import { isMapping } from './record.js';
import type { DataPath, Located } from './yaml-file.js';

export interface Warning {
  message: string;
  origin: Origin;
}

export function formatWarning({ origin, message }: Warning): string {
  return `${formatOrigin(origin)}: ${message}`;
}

export type Mapping = Record<string, unknown>;

const mapping = z.record(z.string(), z.unknown());
const text = z.string();
const SHAPES: Record<string, string> = {
  array: 'a list',
  string: 'a single value',
  record: 'a set of keys',
};

function valueAt(data: unknown, path: DataPath): unknown {
  return path.reduce<unknown>(
    (part, key) => (part as Record<PropertyKey, unknown> | null | undefined)?.[key],
    data,
  );
}

/** Holds parts of a user's file against schemas, and words each fault with its place and the likely intention. */
export class Checker {
  constructor(
    readonly file: Located,
    private readonly code: ErrorCode,
    readonly warnings: Warning[] = [],
  ) {}

  fault(path: DataPath, message: string, hint?: string, part?: 'key'): TueError {
    return new TueError(this.code, message, { origin: this.file.locate(path, part), hint });
  }

  value<Value>(path: DataPath, schema: z.ZodType<Value>): Value {
    const result = schema.safeParse(valueAt(this.file.data, path));
    if (result.success) return result.data;
    const issue = result.error.issues[0];
    const where = [...path, ...(issue?.path ?? [])];
    const key = where.findLast((part) => typeof part === 'string');
    const subject = key === undefined ? 'an entry' : `'${key}'`;
    const found = valueAt(this.file.data, where);
    if (found === null && where.length === 0) throw this.fault(where, 'the file is empty');
    if (found === undefined) throw this.fault(where, `${subject} is missing`);
    if (found === null) throw this.fault(where, `${subject} has no value`);
    if (issue?.code === 'invalid_type') {
      throw this.fault(where, `${subject} must be ${SHAPES[issue.expected] ?? 'a set of keys'}`);
    }
    const shown = typeof found === 'string' ? ` ${JSON.stringify(found.slice(0, 200))}` : '';
    throw this.fault(where, `${key ?? 'the value'}${shown} ${issue?.message}`);
  }

  mapping(path: DataPath): Mapping {
    const data = valueAt(this.file.data, path);
    // The schema only words the fault: its result would lack a key named `__proto__`.
    return isMapping(data) ? data : this.value(path, mapping);
  }

  warnOfKey(path: DataPath, message: string): void {
    this.warnings.push({ message, origin: this.file.locate(path, 'key') });
  }

  /** For the formats of other tools, where even a misspelt key is no fault, since those tools read such a file. */
  noteUnknownKeys(
    path: DataPath,
    known: readonly string[],
    which: 'all' | 'misspelt' = 'all',
  ): void {
    const data = valueAt(this.file.data, path);
    if (!isMapping(data)) return;
    for (const key of Object.keys(data).filter((name) => !known.includes(name))) {
      const guess = didYouMean(key, known);
      if (guess === undefined && which === 'misspelt') continue;
      this.warnOfKey(
        [...path, key],
        `the key ${JSON.stringify(key)} has no effect. ${guess ?? ''}`.trim(),
      );
    }
  }

  /** One of a fixed set of words. */
  choice<Word extends string>(path: DataPath, choices: readonly Word[], what: string): Word {
    const known = `Use one of: ${choices.join(', ')}.`;
    if (valueAt(this.file.data, path) === null) {
      throw this.fault(path, `the ${what} is null`, known);
    }
    const word = this.value(path, text);
    const choice = choices.find((candidate) => candidate === word.trim());
    if (choice !== undefined) return choice;
    const origin = this.file.locate(path);
    throw this.unknown(what, word, closest(word, choices), { origin, hint: known });
  }

  /** `context.hint` is used where there is no guess at what was meant. */
  private unknown(
    what: string,
    word: string,
    meant: string | undefined,
    context: ErrorContext,
  ): TueError {
    const guess = meant && { hint: `Did you mean '${meant}'?`, meant, misspelt: word };
    return new TueError(this.code, `unknown ${what} '${word}'`, { ...context, ...guess });
  }

  /**
   * A misspelt key is always a fault. Other unknown keys are faults, or warnings where the original ignores them,
   * or pass where they are selectors.
   */
  keys(path: DataPath, known: readonly string[], others: 'fault' | 'warn' | 'pass'): void {
    for (const key of Object.keys(this.mapping(path)).filter((name) => !known.includes(name))) {
      const meant = closest(key, known);
      if (meant !== undefined || others === 'fault') {
        const origin = this.file.locate([...path, key], 'key');
        const hint = `The keys here are: ${known.join(', ')}.`;
        throw this.unknown('key', key, meant, { origin, hint });
      }
      if (others === 'warn') this.warnOfKey([...path, key], `the key '${key}' has no effect here`);
    }
  }

  object<Schema extends z.ZodObject>(
    path: DataPath,
    schema: Schema,
    others: 'fault' | 'warn',
    also: string[] = [],
  ): z.infer<Schema> {
    this.keys(path, [...Object.keys(schema.shape), ...also], others);
    return this.value(path, schema) as z.infer<Schema>;
  }
}
