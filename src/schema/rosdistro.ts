import * as z from 'zod';
import { Checker, type Warning } from './checker.js';
import { gitUrl, gitVersion, optional, rosName, text } from './values.js';
import type { Located } from './yaml-file.js';

const upstream = z.object({ type: text, url: gitUrl, version: optional(gitVersion) });

const index = z.object({
  type: z.literal('index', 'is not that of a rosdistro index'),
  version: z.enum(['2', '3', '4'], 'is not an index format that can be read: 2, 3 or 4'),
  distributions: z.record(z.string(), z.object({ distribution: z.union([text, z.array(text)]) })),
});

const distribution = z.object({
  type: z.literal('distribution', 'is not that of a distribution file'),
  version: z.enum(['1', '2'], 'is not a distribution format that can be read: 1 or 2'),
  repositories: optional(
    z.record(
      rosName,
      z.object({
        release: optional(
          z.object({
            packages: optional(z.array(rosName)),
            version: optional(text),
            url: optional(text).catch(undefined),
            tags: z.object({ release: text }).optional().catch(undefined),
          }),
        ),
        source: optional(upstream),
      }),
    ),
  ),
});

export const rosPackage = z.object({
  repository: z.string(),
  /** The released version; absent where there is no binary. */
  version: z.string().optional(),
  source: z
    .object({ type: z.string(), url: z.string(), version: z.string().optional() })
    .optional(),
  /** The release repository, and the tag at which it has only this package. */
  release: z.object({ url: z.string(), tag: z.string() }).optional(),
});

export type RosPackage = z.infer<typeof rosPackage>;

/** The format grows, and an index has thousands of repositories, so below the top only a misspelt key is named. */
function repositoriesIn(
  file: Located,
  warnings: Warning[],
): NonNullable<z.infer<typeof distribution>['repositories']> {
  const checker = new Checker(file, 'file', warnings);
  const { repositories = {} } = checker.value([], distribution);
  checker.noteUnknownKeys([], ['type', 'version', 'repositories', 'release_platforms', 'tags']);
  for (const name of Object.keys(repositories)) {
    const at = ['repositories', name];
    checker.noteUnknownKeys(at, ['release', 'source'], 'misspelt');
    checker.noteUnknownKeys([...at, 'release'], ['packages', 'version'], 'misspelt');
    checker.noteUnknownKeys([...at, 'source'], Object.keys(upstream.shape), 'misspelt');
  }
  return repositories;
}

/** The files of each distribution of an index (REP 141, 143, 153), as they are written there. */
export function readIndex(file: Located, warnings: Warning[] = []): Map<string, string[]> {
  const checker = new Checker(file, 'file', warnings);
  const { distributions } = checker.value([], index);
  checker.noteUnknownKeys([], Object.keys(index.shape));
  return new Map(
    Object.entries(distributions).map(([name, entry]) => [name, [entry.distribution].flat()]),
  );
}

type Release = ReturnType<typeof repositoriesIn>[string]['release'];

function releaseOf(name: string, release: Release): RosPackage['release'] {
  const { url, version, tags } = release ?? {};
  if (url === undefined || version === undefined || !tags) return undefined;
  const tag = tags.release
    .replaceAll('{package}', name)
    .replaceAll('{version}', version)
    .replaceAll('{upstream_version}', version.replace(/-.*/, ''));
  return { url, tag };
}

/** A later file replaces a repository as a whole. One that lists no packages is a package of its own name. */
export function readDistribution(
  files: readonly Located[],
  warnings: Warning[] = [],
): Record<string, RosPackage> {
  const repositories = new Map(
    files.flatMap((file) => Object.entries(repositoriesIn(file, warnings))),
  );
  const packages = new Map<string, RosPackage>();
  for (const [repository, { release, source }] of repositories) {
    if (!release && (!source || packages.has(repository))) continue;
    for (const name of release?.packages?.length ? release.packages : [repository]) {
      packages.set(name, {
        repository,
        version: release?.version,
        source,
        release: releaseOf(name, release),
      });
    }
  }
  return Object.fromEntries(packages);
}
