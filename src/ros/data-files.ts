import { createHash } from 'node:crypto';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { TueError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { maskSecrets } from '../base/secrets.js';
import { decodeText, plural, someOf } from '../base/text.js';
import { download } from '../host/download.js';
import { isFile, readText } from '../host/files.js';
import { thisOperatingSystem } from '../host/os.js';
import { resolveUserPath } from '../host/paths.js';
import type { Host } from '../host/process.js';
import { formatWarning, type Warning } from '../schema/checker.js';
import { isMapping } from '../schema/record.js';
import { lostValues } from '../schema/repeated-keys.js';
import { ROS_DATA_VERSION, type DataLayer, type Digest } from '../schema/ros-data.js';
import { readRosdep, rosdepRule } from '../schema/rosdep.js';
import { readDistribution, readIndex } from '../schema/rosdistro.js';
import { downloadUrl } from '../schema/values.js';
import { parseYaml, type Located, type YamlFile } from '../schema/yaml-file.js';
import { hintToSetDistro } from './distro-choice.js';

export type DataKind = DataLayer['kind'] | 'workspace' | 'legacy';

const MOST_WARNINGS = 20;
const DISTRIBUTION = /^type: *["']?distribution\b/m;

export function isUrl(location: string): boolean {
  return downloadUrl.safeParse(location).success && URL.canParse(location);
}

export function absoluteLocation(location: string): string {
  return isUrl(location) ? location : resolveUserPath(location);
}

export function needsCurl(location: string): boolean {
  return isUrl(location) && !location.startsWith('file:///');
}

async function textAt(location: string, host: Host): Promise<string> {
  if (needsCurl(location)) return decodeText(await download(host, location));
  const text = readText(isUrl(location) ? fileURLToPath(location) : location, LIMITS.scriptBytes);
  if (text === undefined) throw new TueError('file', `there is no file ${location}`);
  return text;
}

function parse(text: string, location: string): YamlFile {
  return parseYaml(text, maskSecrets(location), 'file');
}

export async function yamlAt(location: string, host: Host): Promise<YamlFile> {
  return parse(await textAt(location, host), location);
}

/** A large file may repeat one slip throughout. */
export function reportWarnings(warnings: readonly Warning[], { reporter }: Host): void {
  for (const warning of warnings.slice(0, MOST_WARNINGS)) reporter.warn(formatWarning(warning));
  const [next, ...rest] = warnings.slice(MOST_WARNINGS);
  if (next) {
    reporter.warn(`${next.origin.file}: ${plural(rest.length + 1, 'more key')} without effect`);
  }
}

export function kindOf({ data }: Located): DataKind {
  const keys = rosdepRule.safeParse(data).data;
  if (typeof keys?.type === 'string') return 'rosdistro';
  if (!keys || 'repositories' in keys) return 'workspace';
  if (Object.keys(keys).join() === 'extends' && !isMapping(keys.extends)) return 'workspace';
  return 'stacks' in keys || typeof keys.release === 'string' ? 'legacy' : 'rosdep';
}

/** The location of a file that another one names. A file from the network cannot name a file of this machine. */
export function beside(location: string, name: string): string {
  if (!isUrl(location)) return isUrl(name) ? name : path.resolve(path.dirname(location), name);
  const url = URL.canParse(name, location) ? new URL(name, location).href : '';
  if (isUrl(url) && (!url.startsWith('file:') || location.startsWith('file:'))) return url;
  throw new TueError('file', `${location} names ${name}, which is not on the network`);
}

/** The files to read: a distribution file may stand in for an index. */
async function filesOf(
  location: string,
  distro: string,
  host: Host,
): Promise<[text: string, location: string][]> {
  const text = await textAt(location, host);
  if (DISTRIBUTION.test(text)) return [[text, location]];
  const yaml = parse(text, location);
  if (isMapping(yaml.data) && yaml.data.type === 'distribution') return [[text, location]];
  const warnings: Warning[] = lostValues(yaml);
  const index = readIndex(yaml, warnings);
  reportWarnings(warnings, host);
  const files = index.get(distro)?.map((file) => beside(location, file));
  if (files) return Promise.all(files.map(async (file) => [await textAt(file, host), file]));
  throw new TueError('environment', `the index ${location} has no distribution '${distro}'`, {
    hint: `It has: ${someOf([...index.keys()], 30)}.`,
  });
}

function checksumOf(distro: string | undefined, texts: readonly string[]): string {
  return createHash('sha256')
    .update([distro, ...texts].join('\0'))
    .digest('hex');
}

/** The checksum of a layer that is one file at a path, as the file is now. */
export function checksumAtPath(
  { kind, location }: DataLayer,
  rosDistro: string | undefined,
): string | undefined {
  const text = !isUrl(location) && isFile(location) && readText(location, LIMITS.scriptBytes);
  if (typeof text !== 'string') return undefined;
  if (kind === 'rosdep') return checksumOf(undefined, [text]);
  return DISTRIBUTION.test(text) ? checksumOf(rosDistro, [text]) : undefined;
}

/** Reads a layer's files. Parsing them is the slow part, so `known` is returned where they have not changed. */
export async function fetchDigest(
  { kind, location }: Omit<DataLayer, 'name'>,
  rosDistro: string | undefined,
  host: Host,
  known?: Digest,
): Promise<Digest> {
  const distro = kind === 'rosdistro' ? rosDistro : undefined;
  if (kind === 'rosdistro' && distro === undefined) {
    throw new TueError('environment', 'a rosdistro index needs a ROS distro, and none is set', {
      hint: hintToSetDistro(thisOperatingSystem().codename),
    });
  }
  const files =
    distro === undefined
      ? [[await textAt(location, host), location] as const]
      : await filesOf(location, distro, host);
  const texts = files.map(([text]) => text);
  const checksum = checksumOf(distro, texts);
  const hasReleases = kind === 'rosdistro' || undefined;
  if (known?.checksum === checksum && known.hasReleases === hasReleases) return known;
  const parsed = files.map(([text, file]) => parse(text, file));
  const warnings: Warning[] = parsed.flatMap(lostValues);
  const packages = kind === 'rosdistro' ? readDistribution(parsed, warnings) : {};
  const rules = kind === 'rosdep' && parsed[0] ? readRosdep(parsed[0], warnings) : {};
  reportWarnings(warnings, host);
  return { version: ROS_DATA_VERSION, checksum, distro, hasReleases, packages, rules };
}
