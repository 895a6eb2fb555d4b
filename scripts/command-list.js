// The built commands, as the command reference and the man page describe them.
import fs from 'node:fs';

const { commands } = JSON.parse(
  fs.readFileSync(new URL('../oclif.manifest.json', import.meta.url), 'utf8'),
);

export const visibleCommands = Object.values(commands)
  .filter(({ hidden }) => !hidden)
  .sort((one, other) => (one.id < other.id ? -1 : 1));

/** These flags mean the same in every command, so they are described once. */
const COMMON = ['env', 'json', 'dry-run', 'yes', 'offline', 'jobs', 'keep-going', 'debug'];

/** Each common flag as `tue sync` has it. */
export const commonFlags = COMMON.map(
  (name) => visibleCommands.find(({ id }) => id === 'get:sync').flags[name],
);

/** A flag with a common name and another meaning, such as --jobs in a build, is the command's own. */
const isCommon = (flag) =>
  commonFlags.some(({ name, summary }) => name === flag.name && summary === flag.summary);

/** Every command has --debug, so no command lists it. */
const commonFlagsOf = ({ flags }) =>
  COMMON.filter((name) => name !== 'debug' && name in flags && isCommon(flags[name])).map(
    (name) => `--${name}`,
  );

export const ownFlagsOf = ({ flags }) =>
  Object.values(flags).filter((flag) => !flag.hidden && !isCommon(flag));

export const describedArgumentsOf = ({ args }) =>
  Object.values(args).filter(({ description }) => description);

const asTyped = (id) => `tue ${id.replaceAll(':', ' ')}`;

export function shortNamesOf({ id, aliases, isDefault }) {
  const topic = id.split(':')[0];
  return (isDefault ? [topic, ...aliases] : aliases).map(asTyped);
}

export function usageOf({ id, usage, args, strict }) {
  if (usage) return `tue ${usage}`;
  const words = Object.values(args).map(({ name, required }, index, all) => {
    const repeats = !strict && index === all.length - 1;
    const word = name.toUpperCase() + (repeats ? '...' : '');
    return required ? word : `[${word}]`;
  });
  return [asTyped(id), ...words].join(' ');
}

export function spellingOf({ name, char, type, helpValue, options, allowNo }) {
  const short = char ? `-${char}, ` : '';
  const value = type === 'option' ? `=${helpValue ?? options?.join('|') ?? 'VALUE'}` : '';
  return `${short}--${allowNo ? '[no-]' : ''}${name}${value}`;
}

export const meaningOf = ({ summary = '', default: usual }) =>
  usual === undefined ? summary : `${summary} (default: ${usual})`;

/** What the command does, and its other names. `code` marks a command or a flag. */
export function sentencesOn(command, { text, code }) {
  const { summary, description, hiddenAliases } = command;
  const lists = {
    'Short name:': shortNamesOf(command),
    Takes: commonFlagsOf(command),
    'Also:': hiddenAliases.map(asTyped),
  };
  const sentences = [`${text(summary)}.`];
  if (description) sentences.push(text(description));
  for (const [lead, words] of Object.entries(lists)) {
    if (words.length > 0) sentences.push(`${lead} ${words.map(code).join(', ')}.`);
  }
  return sentences.join(' ');
}
