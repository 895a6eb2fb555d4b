import * as z from 'zod';
import type { Origin } from '../base/error.js';
import { pipName } from './pip-request.js';
import * as value from './values.js';

/** The entry types whose whole content is a `name`, which may be selected by OS. */
export const NAMES = {
  target: value.targetName,
  system: value.systemNames,
  pip: pipName,
  pip3: pipName,
  ppa: value.ppaName,
  snap: value.snapNames,
  gem: value.gemNames,
  dpkg: value.text,
};
export type NamedType = keyof typeof NAMES;

const clone = { type: z.literal('git'), url: value.gitUrl, path: value.optional(value.text) };

export const gitEntry = z.object({ ...clone, version: value.optional(value.gitVersion) });

export const ROS_SOURCES = {
  git: gitEntry.extend({ 'sub-dir': value.optional(value.subDirectory) }),
  system: z.object({ type: z.literal('system'), name: value.rosName }),
  path: z.object({ type: z.literal('path'), path: value.text }),
};

export const removedSource = z.object({ ...clone, eol: value.date });

const word = z.string().regex(/^[^\s#]*$/, 'holds a space or a #');

export const keySource = z.object({
  'distribution-extensions': value.optional(z.array(word)),
  'include-distribution': value.optional(value.boolean),
  'key-file': value.absolutePath,
  'key-fingerprint': value.fingerprint,
  'key-url': value.downloadUrl,
  'repo-components': value.optional(z.array(word)),
  'repo-name': value.optional(value.text),
  'repo-url': value.archiveUrl,
  'source-file': value.text.regex(/^(\/.*|[^/]+)$/, "is neither an absolute path nor a bare file's name"),
});

export type GitSource = z.infer<typeof gitEntry>;
export type RosSource = z.infer<(typeof ROS_SOURCES)[keyof typeof ROS_SOURCES]>;
export type RemovedSource = z.infer<typeof removedSource>;
export type KeySource = z.infer<typeof keySource>;

/** An entry as it applies to one platform: its selector has been resolved. */
export type Entry = { origin: Origin } & (
  | { type: NamedType; name: string; now: boolean }
  | { type: 'apt-key-source'; source: KeySource; now: boolean }
  | { type: 'git'; source: GitSource }
  | { type: 'ros'; source: RosSource }
  | { type: 'ros-remove-source'; source: RemovedSource }
);

export const ENTRY_TYPES: readonly string[] = [
  ...['ros', 'catkin', 'ros-remove-source', 'git', 'empty'],
  ...[...Object.keys(NAMES), 'apt-key-source'].flatMap((type) => [type, `${type}-now`]),
];
