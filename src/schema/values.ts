import path from 'node:path';
import * as z from 'zod';
import { words } from '../base/text.js';

/** The replacement character marks bytes that were not UTF-8, whose meaning would be a guess. */
export const anyText = z.string().refine((value) => !value.includes('\uFFFD'), {
  error: 'is not UTF-8; save the file as UTF-8',
  abort: true,
});

/** One line of text. */
export const text = anyText
  .trim()
  .min(1, { error: 'is empty', abort: true })
  .max(4096, { error: 'is longer than 4096 characters', abort: true })
  .refine((value) => !/\p{Cc}/u.test(value), {
    error: 'holds a line break or a control character',
    abort: true,
  });

export function matching(pattern: RegExp, what: string): z.ZodString {
  return text.regex(pattern, `is not ${what}`);
}

/** Names with spaces between them. */
export function listOf(pattern: RegExp, what: string): z.ZodString {
  return text.refine((value) => words(value).every((word) => pattern.test(word)), `is not ${what}`);
}

/** A folder directly in the targets repository. */
export const targetName = matching(
  /^[^\s/.-][^\s/]*$/,
  "a target's name: that is one folder's name, without spaces",
);

export const rosName = matching(/^[a-z0-9][\w+.-]*(?<!-)$/i, 'the name of a ROS package');

/** `ext::` and other remote helpers that run a command are no URLs. */
export const gitUrl = matching(
  /^(?!-|ext::|fd::|[a-z+]+:\/\/-|[^/]*@-)/i,
  'a URL that git may be given',
);
export const gitVersion = matching(/^(?!-)[^:\\]+$/, 'a branch, tag or commit');
export const revision = matching(/^(?!-(?!r\d+$))/, 'a revision');
export const sha256 = matching(/^[0-9a-f]{64}$/i, '64 hexadecimal digits').toLowerCase();

export const subDirectory = text.refine(
  (value) => !path.posix.normalize(`./${value}`).split('/').includes('..'),
  'leaves the repository',
);

export const absolutePath = matching(/^\/[^\s\]#]+$/, 'an absolute path without spaces');
export const downloadUrl = matching(
  /^(https?|ftp|file):\/\/\S+$/i,
  'an http, https, ftp or file URL',
);
export const archiveUrl = matching(/^[a-z][a-z0-9+]*:\S+$/i, 'the URL of an apt archive');

export const fingerprint = text
  .transform((value) => value.replace(/^0x|\s/gi, '').toUpperCase())
  .refine(
    (value) => /^([0-9A-F]{8,40}|[0-9A-F]{64})$/.test(value),
    'is not 8 to 40 hexadecimal digits',
  );

export const date = text.refine(
  (value) => /^\d{4}-\d\d?-\d\d?\b/.test(value) && !Number.isNaN(Date.parse(value)),
  'is not a date such as 2030-12-31',
);

/** The spellings that YAML 1.1, which the original reads, takes for a boolean. */
export const boolean = text
  .regex(/^(true|false|yes|no|on|off)$/i, 'is not true or false')
  .transform((value) => /^(true|yes|on)$/i.test(value));

/** A key that may be left out, be null or be empty. */
export function optional<Value>(schema: z.ZodType<Value>): z.ZodType<Value | undefined> {
  return z
    .preprocess((value) => (value === null || value === '' ? undefined : value), schema.optional())
    .optional();
}
