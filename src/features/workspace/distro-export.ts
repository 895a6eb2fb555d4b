// Makes a repository list from a ROS distro.
import { TueError } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { didYouMean } from '../../base/suggest.js';
import { someOf } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { cachedRosData } from '../../environment/targets/ros-data.js';
import { thisOperatingSystem } from '../../host/os.js';
import type { Host } from '../../host/process.js';
import { absoluteLocation } from '../../ros/data-files.js';
import { usualLayers } from '../../ros/usual-layers.js';
import { checkEntry, type Entry } from '../../schema/workspace-file.js';
import { withDependencies } from './distro-dependencies.js';
import { readDistro, type Distro, type Place } from './distro.js';

/** The repositories in which ROS 1 and ROS 2 keep their variants, such as `ros_base`. */
const VARIANT_REPOSITORIES = ['metapackages', 'variants'];

export interface DistroRequest {
  distro: string;
  /** Packages, repositories or variants. Without any: the whole distro. */
  names: readonly string[];
  released?: boolean;
  /** Whether to add dependencies. By default only a variant brings them. */
  recursive?: boolean;
  index?: string;
  environment?: Environment;
}

export interface DistroList {
  entries: Entry[];
  /** The packages that have no development branch, or no release if releases were asked for. */
  leftOut: string[];
}

function locationsFor(host: Host, { distro, index, environment }: DistroRequest): string[] {
  if (index !== undefined) return [absoluteLocation(index)];
  const layers = environment ? cachedRosData(environment).layers : [];
  const own = layers.filter(({ digest }) => digest.distro === distro);
  if (own.length > 0) return own.map(({ location }) => location);
  const platform = { os: thisOperatingSystem().codename, rosDistro: distro };
  const usual = usualLayers(platform, host.variables).find(({ kind }) => kind === 'rosdistro');
  if (usual) return [usual.location];
  throw new TueError('usage', `the distro '${distro}' has no index`);
}

function packagesNamed({ packages, variants }: Distro, name: string, distro: string): string[] {
  const variant = variants.get(name);
  if (variant) return variant;
  if (packages.has(name)) return [name];
  const inRepository = [...packages].filter(([, { repository }]) => repository === name);
  if (inRepository.length > 0) return inRepository.map(([member]) => member);
  throw new TueError(
    'unknown-target',
    `${distro} has no package, repository or variant '${name}'`,
    {
      hint: didYouMean(name, [...packages.keys(), ...variants.keys()]),
    },
  );
}

async function choose(host: Host, distro: Distro, request: DistroRequest): Promise<string[]> {
  if (request.names.length === 0) return [...distro.packages.keys()];
  const named = request.names.flatMap((name) => packagesNamed(distro, name, request.distro));
  const isVariant = (name: string): boolean =>
    VARIANT_REPOSITORIES.includes(distro.packages.get(name)?.repository ?? '');
  const roots = named.filter((name) => request.recursive ?? isVariant(name));
  const needed =
    roots.length > 0 ? await withDependencies(host, request.distro, distro, roots) : [];
  return [...new Set([...named, ...needed])];
}

function entryAt({ localName, type, url, version }: Place, distro: string): Entry {
  // `checkEntry` refuses a type that is not known.
  const entry = { localName, type: type as Entry['type'], url: withoutSecrets(url), version };
  return checkEntry(entry, `the distro ${distro}`);
}

export async function distroEntries(host: Host, request: DistroRequest): Promise<DistroList> {
  const distro = await readDistro(host, request.distro, locationsFor(host, request));
  const chosen = await choose(host, distro, request);
  const placeOf = (name: string): Place | undefined =>
    distro.packages.get(name)?.[request.released ? 'release' : 'development'];
  const leftOut = chosen.filter((name) => !placeOf(name)).sort();
  const lacks = `${request.distro} has no ${request.released ? 'release' : 'development branch'} of`;
  const askedFor = leftOut.filter((name) => request.names.includes(name));
  if (askedFor.length > 0 || (leftOut.length > 0 && leftOut.length === chosen.length)) {
    throw new TueError('source', `${lacks} ${someOf(askedFor.length > 0 ? askedFor : leftOut)}`, {
      hint: request.released ? 'Try it without --released.' : 'Try it with --released.',
    });
  }
  if (leftOut.length > 0) host.reporter.warn(`left out, because ${lacks} them: ${someOf(leftOut)}`);
  const places = chosen.map(placeOf).filter((place) => place !== undefined);
  const entries = [...new Map(places.map((place) => [place.localName, place])).values()]
    .map((place) => entryAt(place, request.distro))
    .sort((one, other) => (one.localName < other.localName ? -1 : 1));
  return { entries, leftOut };
}
