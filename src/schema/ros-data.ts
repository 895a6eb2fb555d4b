import * as z from 'zod';
import { layerName } from './layers.js';
import { record } from './record.js';
import { rosdepRule } from './rosdep.js';
import { rosPackage } from './rosdistro.js';
import { rosName, subDirectory, text } from './values.js';

export const ROS_DATA_VERSION = 1;

export const dataLayer = z.object({
  name: layerName,
  kind: z.enum(['rosdistro', 'rosdep']),
  location: text,
});

/** The choices that were made with `--from-source --recursive`. */
export const recursiveChoices = z.object({
  /** The targets that the user has named. */
  targets: z.array(text),
  /** The packages of `fromSource` that are there only as dependencies of those targets. */
  inherited: z.array(rosName),
  /** Those of them that come from their release repository, since their source has no `package.xml`. */
  released: z.array(rosName).optional(),
});

/** `ENV/.env/ros-data.json`. */
export const rosDataSettings = z.object({
  version: z.literal(ROS_DATA_VERSION),
  /** The lowest first. */
  layers: z.array(dataLayer),
  /** The packages that are taken from source, each with the folder that it was last found in. */
  fromSource: z.record(rosName, subDirectory),
  recursive: recursiveChoices.optional(),
  /** Whether a run adds ROS's usual layers when a name is not found. */
  onDemand: z.enum(['on-built-in-targets', 'on-any-targets', 'never']).optional(),
});

/** Which files a digest was made from. */
export const digestOrigin = z.object({
  version: z.literal(ROS_DATA_VERSION),
  checksum: z.string().regex(/^\w+$/),
  /** For files on a git host: a commit that has them, or null if the host did not tell. */
  commit: z.string().nullable().optional(),
});

/** `ENV/.env/ros-data/NAME.json`: what a layer's YAML says, in a form that is quick to read. */
export const digest = digestOrigin.extend({
  distro: z.string().optional(),
  /** Absent in the cache of an earlier release, whose packages lack their `release`. */
  hasReleases: z.literal(true).optional(),
  packages: z.record(z.string(), rosPackage),
  rules: record(z.string(), rosdepRule),
});

export type DataLayer = z.infer<typeof dataLayer>;
export type RecursiveChoices = z.infer<typeof recursiveChoices>;
export type RosDataSettings = z.infer<typeof rosDataSettings>;
export type DigestOrigin = z.infer<typeof digestOrigin>;
export type Digest = z.infer<typeof digest>;
