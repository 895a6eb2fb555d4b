import { Flags } from '@oclif/core';
import { TueError } from '../../base/error.js';
import { choosePackages } from '../../features/build/choice.js';
import { clean } from '../../features/build/clean.js';
import { allPlaces, DEFAULT_PROFILE } from '../../features/build/places.js';
import { TueCommand } from '../../cli/command.js';
import { wordsOf } from '../../cli/flags.js';
import { buildFlags, choiceFlags, packageArgument } from '../../cli/make-command.js';
import { openEnvironment } from '../../environment/registry.js';
import { refreshShell } from '../../host/calling-shell.js';
import { listDirectory } from '../../host/files.js';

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
    const chosen = allPlaces(environment).filter(
      ({ name }) => flags['all-profiles'] || name === (flags.profile ?? DEFAULT_PROFILE),
    );
    if (chosen.length === 0)
      throw new TueError(
        'environment',
        `nothing has been built with the profile '${flags.profile}'`,
      );
    const names = wordsOf(raw);
    const files = chosen.flatMap((places) => {
      // A package that has left the workspace can be cleaned too.
      const built = names.filter((name) => listDirectory(places.build).includes(name));
      const packages = [
        ...built,
        ...choosePackages(
          places.sources,
          names.filter((name) => !built.includes(name)),
          flags.this,
        ),
      ];
      return clean(places, packages.length > 0 ? packages : undefined, flags['dry-run']);
    });
    refreshShell(environment);
    this.print(
      files.length > 0
        ? files.map((file) => `${flags['dry-run'] ? 'Would delete' : 'Deleted'} ${file}`)
        : ['There is nothing to clean.'],
    );
  }
}
