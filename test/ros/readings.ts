import { execFileSync } from 'node:child_process';
import { Host } from '../../src/host/process.js';
import { fetchDigest, yamlAt } from '../../src/ros/data-files.js';
import { resolveRule } from '../../src/ros/rosdep.js';
import { readLegacyDistro } from '../../src/schema/legacy-distro.js';

const host = new Host(undefined);
const sourceOf = (source) => (source ? [source.type, source.url, source.version ?? null] : null);

const OURS = {
  async rosdistro(location, [distro]) {
    const { packages } = await fetchDigest({ kind: 'rosdistro', location }, distro, host);
    return Object.entries(packages).flatMap(([name, { repository, version, source }]) =>
      version ? [[name, [repository, version, sourceOf(source)]]] : [],
    );
  },
  async rosdep(location, platforms) {
    const { rules } = await fetchDigest({ kind: 'rosdep', location }, undefined, host);
    return Object.entries(rules).flatMap(([key, rule]) =>
      platforms.map((platform) => {
        const found = resolveRule(key, rule, platform.split(':')[1]);
        return [
          `${key} ${platform}`,
          found ? [found.installer, found.packages, found.depends] : null,
        ];
      }),
    );
  },
  async legacy(location) {
    const { stacks, variants } = readLegacyDistro(await yamlAt(location, host));
    return [
      ...stacks.map(({ name, version = null, source }) => [name, [version, sourceOf(source)]]),
      ...[...variants].map(([name, members]) => [`variant ${name}`, members]),
    ];
  },
};

/** Our reading of a file, and that of ROS's own library, in one shape. */
export async function readings(kind: string, file: string, names: string[]) {
  const script = `${import.meta.dirname}/reference.py`;
  const output = execFileSync('/usr/bin/python3', [script, kind, file, ...names], {
    maxBuffer: Infinity,
  });
  return {
    ours: Object.fromEntries(await OURS[kind](file, names)),
    theirs: JSON.parse(String(output)),
  };
}
