// Checks a ROS distro that a user has typed. No hint here names a distro that the OS cannot have.
import { TueError } from '../base/error.js';
import { closest } from '../base/suggest.js';
import { ARCHIVE_DISTRO, defaultDistro, ROS_DISTROS } from './distros.js';

/** The distros with binary packages for each Ubuntu LTS. */
const RELEASED_FOR = new Map([
  ['focal', ['noetic', 'foxy', 'galactic']],
  ['jammy', ['humble', 'iron']],
  ['noble', ['jazzy', 'kilted']],
  ['resolute', ['lyrical']],
]);

/** These have no fixed OS release. */
const FOR_ANY_OS = [ARCHIVE_DISTRO, 'rolling', 'one'];

function releasedFor(os: string): string[] {
  return RELEASED_FOR.get(os) ?? [ARCHIVE_DISTRO];
}

function fits(distro: string, os: string): boolean {
  return FOR_ANY_OS.includes(distro) || releasedFor(os).includes(distro);
}

/**
 * Throws for a slip in a known name. Returns a warning for any other name that the OS has no
 * packages of: a team may build a distro from source, or have one of its own.
 */
export function judgeDistro(distro: string, os: string): string | undefined {
  const choices = `The distros for ${os} are: ${releasedFor(os).join(', ')}.`;
  if (ROS_DISTROS.includes(distro)) {
    return fits(distro, os) ? undefined : `ROS ${distro} has no packages for ${os}. ${choices}`;
  }
  const isValid = /^[a-z][a-z0-9]*$/.test(distro);
  // A name such as `humble2` is a team's own variant, and no slip.
  const meant = /\d$/.test(distro) ? undefined : closest(distro, ROS_DISTROS);
  if (isValid && meant === undefined) return `'${distro}' is not a known ROS distro. ${choices}`;
  const hint = meant !== undefined && fits(meant, os) ? `Did you mean '${meant}'?` : choices;
  const message = `${JSON.stringify(distro)} is not the name of a ROS distro`;
  throw new TueError('environment', message, { hint });
}

export function hintToSetDistro(os: string): string {
  const distro = defaultDistro(os) ?? ARCHIVE_DISTRO;
  return `Set it, for example: tue-env config set TUE_ENV_ROS_DISTRO ${distro}`;
}
