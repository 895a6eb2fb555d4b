import { TueError } from '../base/error.js';

const PYTHON_2_DISTROS = ['groovy', 'hydro', 'indigo', 'jade', 'kinetic', 'lunar', 'melodic'];
export const ROS_1_DISTROS = [...PYTHON_2_DISTROS, 'noetic', 'one'];

const ROS_2_DISTROS =
  'ardent bouncy crystal dashing eloquent foxy galactic humble iron jazzy kilted lyrical rolling'.split(
    ' ',
  );
const UBUNTU =
  'precise trusty xenial bionic focal groovy hirsute impish jammy kinetic lunar mantic noble oracular plucky questing resolute';

export const OS_CODENAMES: readonly string[] =
  `${UBUNTU} jessie stretch buster bullseye bookworm trixie forky sid`.split(' ');
export const ROS_DISTROS: readonly string[] = [...ROS_1_DISTROS, ...ROS_2_DISTROS, 'debian'];

/** The ROS packages of Debian's and Ubuntu's own archives, which live in /usr and belong to no ROS release. */
export const ARCHIVE_DISTRO = 'debian';

/** The ROS releases of each Ubuntu LTS, the usual one first. */
const DISTROS_BY_OS = new Map([
  ['focal', ['noetic', 'galactic']],
  ['jammy', ['humble']],
  ['noble', ['jazzy']],
  ['resolute', ['lyrical']],
]);

const OS_OF_OTHER_DISTROS = new Map([
  ['foxy', 'focal'],
  ['iron', 'jammy'],
  ['kilted', 'noble'],
]);

/** Each Ubuntu LTS with its usual distro, and Debian. */
export function usualPlatforms(): { os: string; rosDistro: string; rosVersion: string }[] {
  return [...DISTROS_BY_OS.keys(), 'bookworm'].map((os) => {
    const rosDistro = defaultDistro(os) ?? ARCHIVE_DISTRO;
    return { os, rosDistro, rosVersion: rosVersionOf(rosDistro) };
  });
}

export function checkDistroName(distro: string): string {
  if (/^[a-z][a-z0-9]*$/.test(distro)) return distro;
  throw new TueError('environment', `${JSON.stringify(distro)} is not the name of a ROS distro`, {
    hint: 'Such a name has only lower-case letters and digits.',
  });
}

export function rosVersionOf(distro: string): string {
  return ROS_1_DISTROS.includes(distro) ? '1' : '2';
}

/** Undefined where that ROS version has no release for the OS. */
export function defaultDistro(os: string, rosVersion?: string): string | undefined {
  const distros = DISTROS_BY_OS.get(os);
  if (!distros) return ARCHIVE_DISTRO;
  return distros.find((distro) => rosVersion === undefined || rosVersionOf(distro) === rosVersion);
}

/** The Ubuntu release that has the binaries of a ROS distro; otherwise `own`. */
export function usualOsFor(distro: string | undefined, own: string): string {
  const found = [...DISTROS_BY_OS].find(([, distros]) => distros.includes(distro ?? ''));
  return found?.[0] ?? OS_OF_OTHER_DISTROS.get(distro ?? '') ?? own;
}

/** What a shell that has sourced this ROS release has, for the conditions in manifests. */
export function conditionVariables(
  variables: Record<string, string | undefined>,
  distro: string | undefined,
  version: string | undefined,
): Record<string, string | undefined> {
  if (distro === undefined) return variables;
  const ownChoice =
    (variables.ROS_DISTRO ?? distro) === distro ? variables.ROS_PYTHON_VERSION : undefined;
  const python = ownChoice ?? (PYTHON_2_DISTROS.includes(distro) ? '2' : '3');
  return { ...variables, ROS_DISTRO: distro, ROS_VERSION: version, ROS_PYTHON_VERSION: python };
}
