import { Args, Flags } from '@oclif/core';
import { TueError } from '../base/error.js';
import { shellQuote } from '../base/text.js';
import { runCommands } from '../build/build.js';
import type { Build, Choice, Command } from '../build/tool.js';
import { TueCommand } from './command.js';
import { wordsOf } from './flags.js';
import { splitArguments } from './pass-through.js';

/** Without short forms: `-e`, `-n` and `-j` belong to the build tool. */
export const buildFlags = {
  env: Flags.string({ summary: 'The environment; otherwise TUE_ENV, or the default', helpValue: 'NAME' }),
  'dry-run': Flags.boolean({ summary: 'Show what would be done, and change nothing' }),
  profile: Flags.string({ summary: 'The build profile, which has folders of its own', helpValue: 'NAME' }),
};

export const choiceFlags = {
  this: Flags.boolean({ summary: 'The package that the current folder lies in' }),
  'up-to': Flags.boolean({ summary: 'The named packages with all that they depend on' }),
};

export const packageArgument = { package: Args.string({ description: 'Without any, all' }) };

/** A command that wraps the build tool, and hands it the arguments that are not its own. */
export abstract class MakeCommand extends TueCommand {
  protected readonly split = splitArguments(this.argv, {
    ...TueCommand.baseFlags,
    ...this.ctor.flags,
  });

  protected async choiceOf(
    { places, overlay }: Build,
    raw: Parameters<typeof wordsOf>[0],
    flags: { this: boolean; 'up-to': boolean },
  ): Promise<Choice> {
    const names = wordsOf(raw);
    const packages =
      names.length > 0 || flags.this
        ? (await import('../build/choice.js')).choosePackages(places.sources, names, flags.this)
        : [];
    const outside = overlay && packages.find((name) => !overlay.some((member) => member.name === name));
    if (outside !== undefined)
      throw new TueError('unknown-target', `the package '${outside}' is not in the overlay`, {
        hint: `Repeat your 'tue ws overlay' with '--add ${outside}', or end the overlay with 'tue ws overlay --off'.`,
      });
    return { packages, upTo: flags['up-to'], args: this.split.others };
  }

  protected async runOrShow(
    build: Build,
    commands: readonly Command[],
    dryRun: boolean,
    failure: string,
  ): Promise<void> {
    if (build.overlay?.length === 0)
      return this.reporter.info("the overlay holds no package; 'tue ws overlay --off' ends it");
    if (dryRun) return this.print(commands.map((command) => command.map(shellQuote).join(' ')));
    this.begin({ changing: false });
    await runCommands(build, commands, failure);
  }
}
