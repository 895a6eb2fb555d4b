import { Args, Flags, type Interfaces } from '@oclif/core';

export const envFlag = {
  env: Flags.string({
    char: 'e',
    summary: 'The environment; otherwise TUE_ENV, or the default',
    helpValue: 'NAME',
  }),
};

export const envArgument = {
  env: Args.string({ description: 'The environment; otherwise the current one' }),
};

export const jsonFlag = { json: Flags.boolean({ summary: 'Print the result as JSON' }) };

export const dryRunFlag = {
  'dry-run': Flags.boolean({ char: 'n', summary: 'Show what would be done, and change nothing' }),
};

export const offlineFlag = {
  offline: Flags.boolean({
    summary: 'Touch no network: work with the clones and packages that are here',
  }),
};

export const yesFlag = { yes: Flags.boolean({ char: 'y', summary: 'Answer questions with yes' }) };

/** For a command that asks nothing. People type `-y` out of habit from apt. */
export const idleYesFlag = { yes: Flags.boolean({ char: 'y', hidden: true }) };

/** For every command that makes a plan and applies it. */
export const runFlags = {
  ...envFlag,
  ...dryRunFlag,
  ...jsonFlag,
  ...offlineFlag,
  jobs: Flags.integer({
    char: 'j',
    summary: 'How many repositories to fetch at a time',
    default: 32,
    min: 1,
    helpValue: 'N',
  }),
  'keep-going': Flags.boolean({
    char: 'k',
    summary: 'After a failure, install every target that does not need the failed part',
  }),
  'allow-breaking': Flags.boolean({
    summary:
      'Let apt remove installed packages, and apt and pip leave the versions that other targets need',
  }),
};

/** The original spells its switches `--name=true` and `--name=false`. */
export function switchFlag(summary: string, byDefault: boolean): Interfaces.OptionFlag<string> {
  return Flags.string({ summary, options: ['true', 'false'], default: `${byDefault}` });
}

/**
 * Drops each `--name=` and `--name ''`, so that the flag has its default. A Dockerfile passes its
 * build arguments on also where they are empty. An empty `--env` stays, since it may be a mistake.
 */
export function withoutEmptyValues(argv: readonly string[], flags: Interfaces.FlagInput): string[] {
  const spellings = Object.entries(flags)
    .filter(([name, flag]) => flag.type === 'option' && name !== 'env')
    .flatMap(([name, { aliases = [] }]) => [name, ...aliases])
    .map((name) => `--${name}`);
  const startsEmptyPair = (index: number): boolean =>
    spellings.includes(argv[index] ?? '') && argv[index + 1] === '';
  return argv.filter((word, index) => {
    const endsAtEquals = spellings.some((spelling) => word === `${spelling}=`);
    return !endsAtEquals && !startsEmptyPair(index) && !startsEmptyPair(index - 1);
  });
}

/** The arguments of a command that takes any number. oclif's own `argv` puts equal words together. */
export function wordsOf(raw: readonly { type: string; input: string }[]): string[] {
  return raw.filter(({ type }) => type === 'arg').map(({ input }) => input);
}
