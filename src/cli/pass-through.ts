import type { Interfaces } from '@oclif/core';

/** A command line, divided into our words and the words for another program. */
interface Split {
  own: string[];
  others: string[];
}

function takesValue(word: string, flags: Interfaces.FlagInput): boolean {
  return Object.entries(flags).some(
    ([name, { type, char }]) => type === 'option' && [`--${name}`, `-${char}`].includes(word),
  );
}

/** Separates our flags from a command that follows them, with or without `--`. */
export function splitAtCommand(argv: readonly string[], flags: Interfaces.FlagInput): Split {
  const own: string[] = [];
  const others = [...argv];
  while (others[0]?.startsWith('-') && others[0] !== '--') {
    own.push(...others.splice(0, takesValue(others[0], flags) ? 2 : 1));
  }
  if (others[0] === '--') others.shift();
  return { own, others };
}

/**
 * Separates our words from the arguments of the tool that a command wraps. Our words are our long
 * flags, and the names that come before the tool's first flag.
 */
export function splitArguments(argv: readonly string[], flags: Interfaces.FlagInput): Split {
  const own: string[] = [];
  const others: string[] = [];
  const rest = [...argv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, name = '', equals] = /^--([\w-]+)(=)?/.exec(word) ?? [];
    const flag = Object.hasOwn(flags, name) ? flags[name] : undefined;
    const hasToolArguments = others.length > 0;
    if (word === '--') {
      if (hasToolArguments) others.push(word);
      others.push(...rest.splice(0));
    } else if (flag) {
      own.push(word);
      if (flag.type === 'option' && !equals) own.push(...rest.splice(0, 1));
    } else if (hasToolArguments || word.startsWith('-')) {
      others.push(word);
    } else {
      own.push(word);
    }
  }
  return { own, others };
}
