// Prints docs/commands.md from the built commands. `npm run docs` saves it, and a test keeps it current.
import {
  commonFlags,
  describedArgumentsOf,
  meaningOf,
  ownFlagsOf,
  sentencesOn,
  spellingOf,
  usageOf,
  visibleCommands,
} from './command-list.js';

const INTRODUCTION = `# Commands

This page is generated from the commands; \`--help\` on each says the same. \`tue-get\`, \`tue-env\` and \`tue-make\` mean
\`tue get\`, \`tue env\` and \`tue make\`. The daily commands have short names: \`tue install\`, \`tue update\`,
\`tue remove\`, \`tue sync\`, \`tue run\` and \`tue make\`.

Results go to stdout, and progress, infos, warnings and errors to stderr. Without a terminal there is no prompt,
colour or spinner, and \`NO_COLOR\` is honoured. The exit status is 0 for success, 1 when the work failed or a check found
something, 2 for wrong usage, and 130 after an interruption.

These flags mean the same wherever a command lists them:
`;

const cell = (text = '') => text.replaceAll('|', '\\|').replace(/[*_<]/g, '\\$&');

const code = (text) => `\`${text}\``;
const row = (term, meaning) => `| ${code(term.replaceAll('|', '\\|'))} | ${cell(meaning)} |`;
const flagRow = (flag) => row(spellingOf(flag), meaningOf(flag));

function table(rows) {
  return rows.length > 0 ? ['| | |', '| --- | --- |', ...rows].join('\n') : '';
}

function section(command) {
  const { examples } = command;
  return [
    `### ${code(usageOf(command))}`,
    sentencesOn(command, { text: cell, code }),
    table([
      ...describedArgumentsOf(command).map((one) => row(one.name.toUpperCase(), one.description)),
      ...ownFlagsOf(command).map(flagRow),
    ]),
    examples ? ['```sh', ...examples, '```'].join('\n') : '',
  ];
}

const topicOf = ({ id }) => (id.includes(':') ? `tue ${id.split(':')[0]}` : 'tue');
const parts = [INTRODUCTION.trimEnd(), table(commonFlags.map(flagRow))];
for (const topic of [...new Set(visibleCommands.map(topicOf))].sort()) {
  const commands = visibleCommands.filter((command) => topicOf(command) === topic);
  parts.push(`## ${topic}`, ...commands.flatMap(section));
}
console.log(parts.filter(Boolean).join('\n\n'));
