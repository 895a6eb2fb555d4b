// The rosdep rules for Debian's own ROS packages. Only a package of Debian's archive has them.
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { TueError } from '../../base/error.js';
import { refuseOffline } from '../../host/download.js';
import { isFile, listDirectory } from '../../host/files.js';
import { lastWords, PLAIN_LOCALE, type Outcome } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { RunContext } from '../../installers/run-context.js';
import { fetchDigest } from '../../ros/data-files.js';
import { DEBIAN_RULES } from '../../ros/usual-layers.js';
import type { Digest } from '../../schema/ros-data.js';

const PACKAGE = 'python3-rosdep2';

/** Needs no privileges, and leaves the machine's package lists alone. */
async function downloadPackage(dir: string, { apt, host }: RunContext): Promise<string> {
  refuseOffline(host, `downloading ${PACKAGE}`);
  const command = ['apt-get', 'download', '--quiet', ...apt.programs.networkFlags()];
  const download = (options: readonly string[]): Promise<Outcome> =>
    host.attempt([...command, ...options, PACKAGE], { cwd: dir, variables: PLAIN_LOCALE });
  let outcome = await download([]);
  // The machine's lists may be missing or old.
  if (outcome.status !== 0) {
    outcome = await apt.lists.withPrivateCopy(({ options }) => download(options));
  }
  const file = listDirectory(dir).find((name) => name.endsWith('.deb'));
  if (outcome.status === 0 && file !== undefined) return path.join(dir, file);
  throw new TueError('network', `apt cannot download ${PACKAGE}, which has Debian's rosdep rules`, {
    output: lastWords(outcome),
    hint: "Check that 'sudo apt-get update' can read the system's archive.",
  });
}

/** Ubuntu has Debian's ROS packages under the same names. */
async function readRules(location: string, { host, os }: RunContext): Promise<Digest> {
  const found = await fetchDigest({ kind: 'rosdep', location }, undefined, host);
  for (const rule of Object.values(found.rules)) rule.ubuntu ??= rule.debian;
  return { ...found, distro: os.codename };
}

/**
 * The package is unpacked into a temporary folder. Installing it would remove ROS's own rosdep.
 * It is downloaded once for each OS release.
 */
export async function fetchDebianRules(context: RunContext, known?: Digest): Promise<Digest> {
  const installed = fileURLToPath(DEBIAN_RULES);
  if (isFile(installed)) return readRules(installed, context);
  if (known?.distro === context.os.codename) return known;
  return withScratch(async (dir) => {
    const unpacked = path.join(dir, 'unpacked');
    await context.host.run([
      'dpkg-deb',
      '--extract',
      await downloadPackage(dir, context),
      unpacked,
    ]);
    return readRules(path.join(unpacked, installed), context);
  });
}
