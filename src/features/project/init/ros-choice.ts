// The ROS release that a workspace is for.
import path from 'node:path';
import { readText } from '../../../host/files.js';
import type { RunContext } from '../../../installers/run-context.js';
import { ARCHIVE_DISTRO, defaultDistro, ROS_DISTROS, rosVersionOf } from '../../../ros/distros.js';
import type { FoundPackage } from '../../../ros/find-packages.js';
import type { Ros } from './adopted.js';

/** Where colcon and catkin note the underlay of the last build. */
const BUILT_FILES = ['install/setup.sh', 'devel/_setup_util.py'];

/** Undefined if the packages leave it open, or are made for both versions. */
function versionOf(packages: readonly FoundPackage[]): string | undefined {
  const names = packages.flatMap(({ manifest }) => manifest.dependencies.map(({ name }) => name));
  const usesCatkin = names.includes('catkin');
  const usesAment = names.some((name) => /^(ament_|rclcpp$|rclpy$)/.test(name));
  if (usesCatkin === usesAment) return undefined;
  return usesCatkin ? '1' : '2';
}

function builtFor(projectDir: string): string[] {
  return BUILT_FILES.flatMap(
    (file) => /\/opt\/ros\/(\w+)/.exec(readText(path.join(projectDir, file)) ?? '')?.[1] ?? [],
  );
}

/** The given distro, else that of the last build, else the shell's, else the usual one for this OS. */
export function chooseRos(
  given: string | undefined,
  { projectDir, packages }: { projectDir: string; packages: readonly FoundPackage[] },
  { host, os }: RunContext,
): Ros {
  const needed = versionOf(packages);
  const { ROS_DISTRO = '', TUE_ENV_ROS_DISTRO = '' } = host.variables;
  const fits = (distro: string): boolean =>
    ROS_DISTROS.includes(distro) &&
    (needed === undefined || distro === ARCHIVE_DISTRO || rosVersionOf(distro) === needed);
  const seen = [...builtFor(projectDir), ROS_DISTRO, TUE_ENV_ROS_DISTRO].find(fits);
  const distro = given ?? seen ?? defaultDistro(os.codename, needed) ?? ARCHIVE_DISTRO;
  // The system's own archive has both versions of ROS.
  const version = distro === ARCHIVE_DISTRO ? needed : undefined;
  return { distro, version: version ?? rosVersionOf(distro) };
}
