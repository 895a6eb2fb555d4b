import * as z from 'zod';

export const ARCHIVE_VERSION = 1;

const sha256 = z.string().regex(/^[0-9a-f]{64}$/);
const inside = z
  .string()
  .refine((name) => name.split('/').every((part) => !/^\.{0,2}$/.test(part)));

/** `.tue-archive/TYPE.json` in an unpacked archive. */
export const unpacked = z.object({
  version: z.literal(ARCHIVE_VERSION),
  url: z.string(),
  /** What it has held, the present one first. The archives themselves lie beside this file, under their checksums. */
  history: z.tuple(
    [z.object({ sha256, time: z.string() })],
    z.object({ sha256, time: z.string() }),
  ),
  /** The archive's folder that was asked for. */
  folder: z.string().optional(),
  /** Each file's path and fingerprint. */
  files: z.array(z.tuple([inside, z.string()])),
});

export type Unpacked = z.infer<typeof unpacked>;
