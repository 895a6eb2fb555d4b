// Follows the dependencies of released packages, through the manifests in a distro's cache.
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { decodeText, someOf } from '../../base/text.js';
import { download } from '../../host/download.js';
import { readBytes } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { isUrl, needsCurl } from '../../ros/data-files.js';
import { conditionVariables, rosVersionOf } from '../../ros/distros.js';
import { activeDependencies, parseManifest } from '../../ros/manifest.js';
import { readCachedManifests } from '../../schema/distro-repositories.js';
import type { DependencyKind } from '../../schema/manifest.js';
import { parseYaml } from '../../schema/yaml-file.js';
import type { Distro } from './distro.js';

/** A build configures the tests too, unless it is told not to. */
const NEEDED_TO_BUILD = new Set<DependencyKind>(['normal', 'test']);

function unzip(bytes: Buffer, location: string): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.storedBytes });
  } catch {
    throw new TueError('file', `${location} is damaged, or too large to unpack`);
  }
}

async function manifestsAt(host: Host, location: string): Promise<[string, string][]> {
  const bytes = needsCurl(location)
    ? await download(host, location)
    : readBytes(isUrl(location) ? fileURLToPath(location) : location, LIMITS.storedBytes);
  if (!bytes) throw new TueError('file', `there is no file ${location}, the distro's cache`);
  const isZipped = bytes.toString('hex', 0, 2) === '1f8b';
  const text = decodeText(isZipped ? unzip(bytes, location) : bytes);
  return Object.entries(readCachedManifests(parseYaml(text, location, 'file')));
}

/** The packages, and all packages of the distro that they need. */
export async function withDependencies(
  host: Host,
  distroName: string,
  { caches, packages }: Distro,
  names: readonly string[],
): Promise<string[]> {
  if (caches.length === 0) {
    throw new TueError('file', `the dependencies of ${someOf(names)} are not known`, {
      hint: "They come from the 'distribution_cache' of an index. Add --no-recursive to do without them.",
    });
  }
  const cached = await Promise.all(caches.map((cache) => manifestsAt(host, cache)));
  const manifests = new Map(cached.flat());
  const variables = conditionVariables({}, distroName, rosVersionOf(distroName));
  const found = new Set(names);
  for (const name of found) {
    const xml = manifests.get(name);
    if (xml === undefined) {
      host.reporter.warn(`the dependencies of '${name}' are left out: the distro's cache lacks it`);
      continue;
    }
    // The cache holds decoded text, so the encoding that a manifest declares no longer applies.
    const bytes = Buffer.from(xml.replace(/^\s*<\?xml\s[^>]*\?>/, ''));
    const manifest = parseManifest(bytes, `the cached package.xml of ${name}`);
    for (const dependency of activeDependencies(manifest, NEEDED_TO_BUILD, variables)) {
      if (packages.has(dependency.name)) found.add(dependency.name);
    }
  }
  return [...found];
}
