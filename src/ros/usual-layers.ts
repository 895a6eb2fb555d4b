// Where ROS's own tools find their index and their rules.
import path from 'node:path';
import { isFile, listDirectory, readText } from '../host/files.js';
import type { Variables } from '../host/process.js';
import type { DataLayer } from '../schema/ros-data.js';
import { absoluteLocation, isUrl } from './data-files.js';
import { ARCHIVE_DISTRO } from './distros.js';
import { systemOf } from './rosdep.js';

const UPSTREAM = 'https://raw.githubusercontent.com/ros/rosdistro/master';
const UPSTREAM_INDEX = `${UPSTREAM}/index-v4.yaml`;
const UPSTREAM_RULES = ['base', 'python', 'ruby'].map((name) => `${UPSTREAM}/rosdep/${name}.yaml`);
const SOURCES_DIR = '/etc/ros/rosdep/sources.list.d';

/** The rules for Debian's own ROS packages, as Debian's rosdep lists them. */
export const DEBIAN_RULES = 'file:///usr/share/python3-rosdep2/debian.yaml';

export interface DataPlatform {
  os: string;
  rosDistro?: string;
}

/** The name of a layer of rules, after its file. */
export function nameOfRules(location: string): string {
  const file = isUrl(location) ? new URL(location).pathname : location;
  return `rosdep-${path.parse(file).name.replace(/[^\w.-]/g, '_')}`;
}

/** Debian's rules are only for the distro `debian`, which ROS's index does not have. */
export function fitsDistro(location: string, rosDistro: string | undefined): boolean {
  return location !== (rosDistro === ARCHIVE_DISTRO ? UPSTREAM_INDEX : DEBIAN_RULES);
}

/** rosdep reads the lists in the order of their names, in whichever folder they lie. */
function sourceLists({ ROSDEP_SOURCE_PATH: setting }: Variables): string[] {
  const dirs = setting ? setting.split(':').filter(Boolean) : [SOURCES_DIR];
  return dirs
    .flatMap((dir) => listDirectory(dir).map((name) => path.join(dir, name)))
    .filter((file) => /^[^.].*\.list$/.test(path.basename(file)) && isFile(file))
    .sort((one, other) => (path.basename(one) < path.basename(other) ? -1 : 1));
}

/** A line is `yaml URL TAG...`. It counts only where every tag names this platform. */
function rulesIn(list: string, { os, rosDistro }: DataPlatform): string[] {
  const ownTags = [systemOf(os), os, rosDistro];
  const locations: string[] = [];
  for (const line of (readText(list) ?? '').split('\n')) {
    const [type, location, ...tags] = line.trim().split(/\s+/);
    const applies = type === 'yaml' && tags.every((tag) => ownTags.includes(tag));
    if (applies && location !== undefined) locations.push(absoluteLocation(location));
  }
  return locations;
}

/** The highest first, since rosdep takes the first rule that it finds. */
function locationsOfRules(platform: DataPlatform, variables: Variables): string[] {
  const lists = sourceLists(variables);
  const isConfigured = lists.length > 0 || Boolean(variables.ROSDEP_SOURCE_PATH);
  const all = isConfigured
    ? [...lists.flatMap((list) => rulesIn(list, platform)), DEBIAN_RULES]
    : [DEBIAN_RULES, ...UPSTREAM_RULES];
  return [...new Set(all)].filter((location) => fitsDistro(location, platform.rosDistro));
}

/** ROS's index and rosdep's rules for a platform, the lowest layer first. */
export function usualLayers(platform: DataPlatform, variables: Variables): DataLayer[] {
  const layers: DataLayer[] = [];
  for (const location of locationsOfRules(platform, variables)) {
    const usualName = nameOfRules(location);
    const isTaken = layers.some(({ name }) => name === usualName);
    const name = isTaken ? `${usualName}-${layers.length + 1}` : usualName;
    layers.unshift({ name, kind: 'rosdep', location });
  }
  const { rosDistro } = platform;
  if (rosDistro === undefined || rosDistro === ARCHIVE_DISTRO) return layers;
  const location = absoluteLocation(variables.ROSDISTRO_INDEX_URL || UPSTREAM_INDEX);
  return [{ name: 'rosdistro', kind: 'rosdistro', location }, ...layers];
}
