// The parts of a rosdistro index that say where the code lies (REP 141 and 143).
import * as z from 'zod';
import { Checker } from './checker.js';
import { optional, rosName, text } from './values.js';
import type { Located } from './yaml-file.js';

const repository = z.object({
  source: optional(z.object({ type: text, url: text, version: optional(text) })),
  release: optional(
    z.object({
      type: optional(text),
      url: optional(text),
      version: optional(text),
      packages: optional(z.array(rosName)),
      tags: optional(z.object({ release: optional(text) })),
    }),
  ),
});

export type DistroRepository = z.infer<typeof repository>;

export function readRepositories(file: Located): Record<string, DistroRepository> {
  const schema = optional(z.record(rosName, repository));
  return new Checker(file, 'file').value(['repositories'], schema) ?? {};
}

/** Where an index keeps the cache of a distro, as it is written there. */
export function readCacheName(index: Located, distro: string): string | undefined {
  const at = ['distributions', distro, 'distribution_cache'];
  return new Checker(index, 'file').value(at, optional(text));
}

/** The `package.xml` of each released package in a distro's cache. */
export function readCachedManifests(cache: Located): Record<string, string> {
  const schema = z.record(z.string(), z.string());
  return new Checker(cache, 'file').value(['release_package_xmls'], schema);
}
