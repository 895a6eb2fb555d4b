import * as z from 'zod';
import { anyText, boolean, optional, subDirectory, text } from './values.js';

const list = optional(z.array(text));

/** A bash script that leaves files in a folder. Status 1 means findings. */
const report = z.strictObject({ script: anyText, file: optional(subDirectory) });
export type Report = z.infer<typeof report>;

/** By name, which is also that of a folder. */
const reports = optional(z.record(z.string().regex(/^\w[\w.-]*$/), report));

const shared = {
  version: optional(z.literal('1', 'is not 1, the only version that this release reads')),
  description: optional(text),
  extends: optional(z.union([text, z.array(text)])),
  variables: optional(z.record(z.string().regex(/^[A-Za-z_]\w*$/), anyText)),
  /** A command that the build tool, or the program, runs under. */
  wrapper: list,
  /** Programs, each with the Debian package that has it. */
  needs: optional(z.record(text, text)),
  reports,
};

/** A run profile. Its wrapper goes inside those of the profiles that it extends. */
export const runProfile = z.object(shared);
export type RunProfile = Partial<z.infer<typeof runProfile>>;

/** A build profile. Lists add to those of the profiles that it extends, and single values replace theirs. */
export const buildProfile = z.object({
  ...shared,
  /** Makes it a cross build, as `--arch` does. */
  arch: optional(z.enum(['arm64', 'armhf'], 'is neither arm64 nor armhf')),
  'build-type': optional(text),
  'cmake-args': list,
  'compile-flags': list,
  'link-flags': list,
  /** False for a profile whose reports read only the sources. */
  compile: optional(boolean),
  /** The run profile that its tests and programs need. */
  'run-profile': optional(text),
  'test-reports': reports,
});
export type BuildProfile = Partial<z.infer<typeof buildProfile>>;
