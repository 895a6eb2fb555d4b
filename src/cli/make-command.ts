import { Args, Flags } from '@oclif/core';
import { TueError } from '../base/error.js';
import { closest } from '../base/suggest.js';
import { shellQuote, someOf } from '../base/text.js';
import { runCommands } from '../features/build/build.js';
import type { CrossBuild } from '../features/build/cross/cross.js';
import type { ReportKey, ReportPlan } from '../features/build/report.js';
import type { Build, Choice, Command } from '../features/build/tool.js';
import { catkinWords, colconWords } from '../features/build/tool-words.js';
import { exists } from '../host/files.js';
import { TueCommand } from './command.js';
import { wordsOf } from './flags.js';
import { splitArguments } from './pass-through.js';

/** Without short forms: `-e` and `-n` belong to the build tool. */
export const buildFlags = {
  env: Flags.string({
    summary: 'The environment; otherwise TUE_ENV, or the default',
    helpValue: 'NAME',
  }),
  'dry-run': Flags.boolean({ summary: 'Show what would be done, and change nothing' }),
  profile: Flags.string({
    summary: 'The build profile, which has folders of its own',
    helpValue: 'NAME',
  }),
};

export const choiceFlags = {
  this: Flags.boolean({ summary: 'The package that the current folder lies in' }),
  'up-to': Flags.boolean({ summary: 'The named packages with all that they depend on' }),
};

export const jobsFlag = {
  jobs: Flags.integer({
    char: 'j',
    summary: 'How many compilers at a time; otherwise as cores and memory allow',
    min: 1,
    helpValue: 'N',
  }),
};

export const packageArgument = {
  package: Args.string({ description: 'A name, a pattern or a path; without any, all' }),
};

const EMPTY_OVERLAY = "the overlay holds no package; 'tue ws overlay --off' ends it";

/** From `--` or a flag such as `--cmake-args` on, a word that only looks like one of ours is another program's. */
function endOfOwn(argv: readonly string[]): number {
  const at = argv.findIndex((word) => /^--([\w-]+-args(=|$)|$)/.test(word));
  return at < 0 ? argv.length : at;
}

/** `-j4` and `-j 4` as `--jobs`, since colcon has no such flag. */
function withLongJobs(argv: readonly string[]): string[] {
  return argv.map((word, at) => {
    if (at >= endOfOwn(argv)) return word;
    return word === '-j' && /^\d+$/.test(argv[at + 1] ?? '')
      ? '--jobs'
      : word.replace(/^-j(?=\d+$)/, '--jobs=');
  });
}

/** A command that wraps the build tool, and hands it the arguments that are not its own. */
export abstract class MakeCommand extends TueCommand {
  private readonly ownFlags = { ...TueCommand.baseFlags, ...this.ctor.flags };
  protected readonly split = splitArguments(
    'jobs' in this.ownFlags ? withLongJobs(this.argv) : this.argv,
    this.ownFlags,
  );

  /** A slip in one of our flags would otherwise go to the build tool, which knows nothing of them. */
  protected override async init(): Promise<unknown> {
    const known = Object.keys(this.ownFlags);
    for (const word of this.argv.slice(0, endOfOwn(this.argv))) {
      const name = /^--([\w-]+)/.exec(word)?.[1];
      const meant = name && !known.includes(name) && closest(name, known);
      if (meant) {
        throw new TueError('usage', `unknown flag '--${name}'`, {
          hint: `Did you mean '--${meant}'? If it is for the build tool, put -- before it.`,
        });
      }
    }
    return super.init();
  }

  protected async choiceOf(
    { places, overlay, tool }: Build,
    raw: Parameters<typeof wordsOf>[0],
    flags: { this: boolean; 'up-to': boolean },
  ): Promise<Choice> {
    const { choosePackages, currentPackage } = await import('../features/build/choice.js');
    const { others } = this.split;
    const { names, withThis, args } =
      tool.program === 'catkin'
        ? catkinWords(others, () => currentPackage('--start-with-this'))
        : colconWords(others);
    const words = [...wordsOf(raw), ...names];
    const packages = choosePackages(places.sources, words, flags.this || withThis);
    const members = overlay?.map(({ name }) => name);
    const outside = members && packages.find((name) => !members.includes(name));
    if (outside !== undefined) {
      throw new TueError('unknown-target', `the package '${outside}' is not in the overlay`, {
        hint: `Repeat your 'tue ws overlay' with '--add ${outside}', or end the overlay with 'tue ws overlay --off'.`,
      });
    }
    return { packages, upTo: flags['up-to'], args };
  }

  /** Undefined where there is nothing to report. Without reports in the profile, their code is not loaded. */
  protected async reportPlanOf(
    build: Build,
    key: ReportKey,
    choice: Choice,
  ): Promise<ReportPlan | undefined> {
    if (Object.keys(build.profile[key] ?? {}).length === 0) return undefined;
    const { planReports } = await import('../features/build/report.js');
    return planReports(build, key, choice, (line) => this.print([line]));
  }

  protected async runTool(
    build: Build,
    commands: readonly Command[],
    failure: string,
  ): Promise<void> {
    if (build.overlay?.length === 0) return this.reporter.info(EMPTY_OVERLAY);
    this.begin({ changing: false });
    await runCommands(build, commands, failure, { passed: this.split.others });
  }

  protected showCommands(build: Build, commands: readonly Command[]): void {
    if (build.overlay?.length === 0) return this.reporter.info(EMPTY_OVERLAY);
    this.print(commands.map((command) => command.map(shellQuote).join(' ')));
  }

  protected showReports(plan: ReportPlan | undefined): void {
    const reports = plan?.outcome ?? [];
    this.print(reports.map(({ name, file }) => `# Would write the ${name} report: ${file}`));
  }

  protected showMissingSysroot({ sysroot, packages }: CrossBuild): void {
    if (exists(sysroot)) return;
    this.reporter.info(`would make ${sysroot}, with: ${someOf(packages, 30) || 'libc'}`);
  }
}
