// Reads a ROS distro, from a rosdistro index or from a legacy .rosdistro file.
import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import type { Host } from '../../host/process.js';
import { beside, kindOf, yamlAt } from '../../ros/data-files.js';
import {
  readCacheName,
  readRepositories,
  type DistroRepository,
} from '../../schema/distro-repositories.js';
import { readLegacyDistro } from '../../schema/legacy-distro.js';
import { isMapping } from '../../schema/record.js';
import { readDistribution, readIndex } from '../../schema/rosdistro.js';
import type { Located } from '../../schema/yaml-file.js';

/** Where some code lies, and the folder that it gets in a workspace. */
export interface Place {
  localName: string;
  type: string;
  url: string;
  version?: string;
}

/** A package, or a stack of a legacy distro. */
export interface DistroPackage {
  repository: string;
  development?: Place;
  release?: Place;
}

export interface Distro {
  packages: Map<string, DistroPackage>;
  /** Only a legacy distro lists its variants. In an index, a variant is a metapackage. */
  variants: Map<string, string[]>;
  /** The files that hold the manifests of the released packages, the lowest first. */
  caches: string[];
}

/** A release repository has one tag for each package, with only that package's files. */
function releaseOf(
  name: string,
  repository: string,
  { release }: DistroRepository,
): Place | undefined {
  const { type = 'git', url, version, tags, packages = [] } = release ?? {};
  if (url === undefined || version === undefined || tags?.release === undefined) return undefined;
  const tag = tags.release
    .replaceAll('{package}', name)
    .replaceAll('{version}', version)
    .replaceAll('{upstream_version}', version.replace(/-.*/, ''));
  return {
    localName: packages.length > 1 ? `${repository}/${name}` : name,
    type,
    url,
    version: tag,
  };
}

function packagesIn(files: readonly Located[]): Distro['packages'] {
  const names = Object.entries(readDistribution(files));
  const repositories = new Map(files.flatMap((file) => Object.entries(readRepositories(file))));
  return new Map(
    names.map(([name, { repository }]) => {
      const listed = repositories.get(repository) ?? { source: undefined, release: undefined };
      const development = listed.source && { ...listed.source, localName: repository };
      return [name, { repository, development, release: releaseOf(name, repository, listed) }];
    }),
  );
}

function legacyDistro(file: Located, name: string, location: string): Distro {
  const { release, stacks, variants } = readLegacyDistro(file);
  if (release !== name) {
    throw new TueError('file', `${location} describes the distro '${release}', not '${name}'`);
  }
  const packages = stacks.map(({ name: localName, source, released }): [string, DistroPackage] => [
    localName,
    {
      repository: localName,
      development: source && { ...source, localName },
      release: released && { ...released, localName },
    },
  ]);
  return { packages: new Map(packages), variants, caches: [] };
}

async function distroAt(host: Host, name: string, location: string): Promise<Distro> {
  const file = await yamlAt(location, host);
  if (kindOf(file) === 'legacy') return legacyDistro(file, name, location);
  if (isMapping(file.data) && file.data.type === 'distribution') {
    return { packages: packagesIn([file]), variants: new Map(), caches: [] };
  }
  const index = readIndex(file);
  const parts = index.get(name);
  if (!parts) {
    throw new TueError('file', `the index ${location} has no distribution '${name}'`, {
      hint: `It has: ${someOf([...index.keys()], 30)}.`,
    });
  }
  const files = await Promise.all(parts.map((part) => yamlAt(beside(location, part), host)));
  const cache = readCacheName(file, name);
  const caches = cache === undefined ? [] : [beside(location, cache)];
  return { packages: packagesIn(files), variants: new Map(), caches };
}

/** A later location overrides an earlier one. */
export async function readDistro(
  host: Host,
  name: string,
  locations: readonly string[],
): Promise<Distro> {
  const layers = await Promise.all(locations.map((location) => distroAt(host, name, location)));
  return {
    packages: new Map(layers.flatMap(({ packages }) => [...packages])),
    variants: new Map(layers.flatMap(({ variants }) => [...variants])),
    caches: layers.flatMap(({ caches }) => caches),
  };
}
