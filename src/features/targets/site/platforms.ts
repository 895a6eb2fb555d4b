import { TueError } from '../../../base/error.js';
import { didYouMean } from '../../../base/suggest.js';
import { defaultDistro, OS_CODENAMES, rosVersionOf } from '../../../ros/distros.js';
import type { Platform } from '../../../schema/recipe.js';

export const USUAL_PLATFORMS = ['focal', 'jammy', 'noble', 'resolute', 'bookworm'];

/** Platforms by name, from `OS` or `OS/DISTRO`. */
export function platformsOf(words: readonly string[]): Map<string, Platform> {
  return new Map(
    words.map((word) => {
      const [, os, given] = /^([a-z][a-z0-9]*)(?:\/([a-z][a-z0-9]*))?$/.exec(word) ?? [];
      const rosDistro = os && (given ?? defaultDistro(os));
      if (!os || !rosDistro) {
        throw new TueError(
          'usage',
          `${JSON.stringify(word)} is not a platform such as noble or noble/jazzy`,
        );
      }
      if (given === undefined && !OS_CODENAMES.includes(os)) {
        throw new TueError('usage', `'${os}' is no known OS codename`, {
          hint: didYouMean(os, OS_CODENAMES) ?? `Name its ROS distro too: ${os}/DISTRO`,
        });
      }
      return [`${os}/${rosDistro}`, { os, rosDistro, rosVersion: rosVersionOf(rosDistro) }];
    }),
  );
}
