import { Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { activeProfile, placesOfAllProfiles } from '../../features/build/catkin-config.js';
import { choosePackages } from '../../features/build/choice.js';
import { planClean, sparedSpaces } from '../../features/build/clean.js';
import type { Places } from '../../features/build/places.js';
import { TueCommand } from '../../cli/command.js';
import { wordsOf } from '../../cli/flags.js';
import { buildFlags, choiceFlags, packageArgument } from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';
import { refreshShell } from '../../host/calling-shell.js';
import { listDirectory } from '../../host/files.js';

/** Undefined stands for all packages. A package that has left the workspace can be cleaned too. */
function packagesToClean(
  places: Places,
  names: readonly string[],
  withCurrent: boolean,
): string[] | undefined {
  const built = names.filter((name) => listDirectory(places.build).includes(name));
  const others = names.filter((name) => !built.includes(name));
  const packages = [...built, ...choosePackages(places.sources, others, withCurrent)];
  return packages.length > 0 ? packages : undefined;
}

export default class Clean extends TueCommand {
  static override summary = 'Delete what was built of some packages, or of all; sources stay';
  static override strict = false;
  static override args = packageArgument;
  static override flags = {
    ...buildFlags,
    this: choiceFlags.this,
    'all-profiles': Flags.boolean({ summary: 'In the folders of every profile' }),
  };
  static override words = ['@packages'];

  async run(): Promise<void> {
    const { flags, raw } = await this.parse(Clean);
    const environment = openEnvironment(flags.env);
    const profile = flags.profile ?? activeProfile(environment);
    const chosen = placesOfAllProfiles(environment).filter(
      ({ name }) => flags['all-profiles'] || name === profile,
    );
    if (chosen.length === 0) {
      const message = `nothing has been built with the profile '${profile}'`;
      throw new TueError('environment', message);
    }
    const names = wordsOf(raw);
    const plans = chosen.map((places) =>
      planClean(places, packagesToClean(places, names, flags.this)),
    );
    const files = [...new Set(plans.flatMap(({ outcome }) => outcome))];
    for (const space of new Set(chosen.flatMap(sparedSpaces))) {
      this.reporter.warn(`${space} stays, since it may hold more than this workspace's results`);
    }
    if (flags['dry-run']) return this.show('Would delete', files);

    for (const plan of plans) plan.apply();
    refreshShell(environment);
    this.show('Deleted', files);
  }

  private show(verb: string, files: readonly string[]): void {
    if (files.length === 0) return this.print(['There is nothing to clean.']);
    this.print(files.map((file) => `${verb} ${file}`));
  }
}
