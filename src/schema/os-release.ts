import * as z from 'zod';

export const osRelease = z.object({
  ID: z.string().default('linux'),
  VERSION_CODENAME: z.string().optional(),
  UBUNTU_CODENAME: z.string().optional(),
  DEBIAN_CODENAME: z.string().optional(),
});
