import type { Interfaces } from '@oclif/core';

/** Parts our own flags from a command that follows them, with or without `--`. */
export function splitAtCommand(
  argv: readonly string[],
  flags: Interfaces.FlagInput,
): { own: string[]; others: string[] } {
  const takesValue = (word: string): boolean =>
    Object.entries(flags).some(
      ([name, { type, char }]) => type === 'option' && [`--${name}`, `-${char}`].includes(word),
    );
  let at = 0;
  for (let word = argv[at]; word?.startsWith('-') && word !== '--'; word = argv[at])
    at += takesValue(word) ? 2 : 1;
  return { own: argv.slice(0, at), others: argv.slice(argv[at] === '--' ? at + 1 : at) };
}

/** Parts our own long flags, and the names before any other flag, from the arguments of the tool that a command wraps. */
export function splitArguments(
  argv: readonly string[],
  flags: Interfaces.FlagInput,
): { own: string[]; others: string[] } {
  const [own, others]: [string[], string[]] = [[], []];
  const rest = [...argv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, name = '', equals] = /^--([\w-]+)(=)?/.exec(word) ?? [];
    const flag = Object.hasOwn(flags, name) ? flags[name] : undefined;
    if (word === '--') others.push(...(others.length > 0 ? [word] : []), ...rest.splice(0));
    else if (flag) own.push(word, ...rest.splice(0, flag.type === 'option' && !equals ? 1 : 0));
    else (others.length > 0 || word.startsWith('-') ? others : own).push(word);
  }
  return { own, others };
}
