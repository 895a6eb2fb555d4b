import * as z from 'zod';
import { optional, text } from './values.js';

const list = optional(z.array(text));

/** A build profile. Lists add to those of the profiles that it extends, and single values replace theirs. */
export const buildProfile = z.object({
  description: optional(text),
  extends: optional(z.union([text, z.array(text)])),
  'build-type': optional(text),
  'cmake-args': list,
  'compile-flags': list,
  'link-flags': list,
  variables: optional(z.record(z.string().regex(/^[A-Za-z_]\w*$/), z.string())),
  /** A command that the build tool runs under. */
  wrapper: list,
  /** Programs, each with the Debian package that has it. */
  needs: optional(z.record(text, text)),
});
export type BuildProfile = Partial<z.infer<typeof buildProfile>>;
