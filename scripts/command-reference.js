// Prints docs/commands.md from the built commands. `npm run docs` saves it, and a test keeps it current.
import fs from 'node:fs';

const { commands } = JSON.parse(
  fs.readFileSync(new URL('../oclif.manifest.json', import.meta.url), 'utf8'),
);

const COMMON = ['env', 'json', 'dry-run', 'yes', 'offline', 'jobs', 'keep-going', 'debug'];
const INTRODUCTION = `# Commands

This page is generated from the commands; \`--help\` on each says the same. \`tue-get\`, \`tue-env\` and \`tue-make\` mean
\`tue get\`, \`tue env\` and \`tue make\`.

Results go to stdout, and progress, infos, warnings and errors to stderr. Without a terminal there is no prompt,
colour or spinner, and \`NO_COLOR\` is honoured. The exit status is 0 for success, 1 when the work failed or a check found
something, 2 for wrong usage, and 130 after an interruption.

These flags mean the same wherever a command lists them:
`;

const cell = (text = '') => text.replaceAll('|', '\\|').replace(/[*_<]/g, '\\$&');

function flagRow({ name, char, type, helpValue, options, allowNo, summary, default: usual }) {
  const value = type === 'option' ? `=${helpValue ?? options?.join('\\|') ?? 'VALUE'}` : '';
  const spelled = `${char ? `-${char}, ` : ''}--${allowNo ? '[no-]' : ''}${name}${value}`;
  return `| \`${spelled}\` | ${cell(summary)}${usual === undefined ? '' : ` (default: ${usual})`} |`;
}

function table(rows) {
  return rows.length > 0 ? ['| | |', '| --- | --- |', ...rows].join('\n') : '';
}

function section({
  id,
  usage,
  summary,
  description,
  args,
  flags,
  strict,
  examples,
  hiddenAliases,
}) {
  const shown = Object.values(flags).filter(
    ({ name, hidden }) => !hidden && !COMMON.includes(name),
  );
  const words = Object.values(args).map(({ name, required }, index, all) => {
    const word = name.toUpperCase() + (!strict && index === all.length - 1 ? '...' : '');
    return required ? word : `[${word}]`;
  });
  const common = COMMON.filter((name) => name !== 'debug' && name in flags).map(
    (name) => `\`--${name}\``,
  );
  const aliases = hiddenAliases.map((alias) => `\`tue ${alias.replaceAll(':', ' ')}\``);
  return [
    `### \`tue ${usage ?? [...id.split(':'), ...words].join(' ')}\``,
    [
      `${cell(summary)}.`,
      cell(description),
      common.length > 0 && `Takes ${common.join(', ')}.`,
      aliases.length > 0 && `Also: ${aliases.join(', ')}.`,
    ]
      .filter(Boolean)
      .join(' '),
    table([
      ...Object.values(args).flatMap(({ name, description: text }) =>
        text ? [`| \`${name.toUpperCase()}\` | ${cell(text)} |`] : [],
      ),
      ...shown.map(flagRow),
    ]),
    examples ? ['```sh', ...examples, '```'].join('\n') : '',
  ];
}

const visible = Object.values(commands)
  .filter(({ hidden }) => !hidden)
  .sort((one, other) => (one.id < other.id ? -1 : 1));
const topicOf = ({ id }) => (id.includes(':') ? `tue ${id.split(':')[0]}` : 'tue');
const parts = [
  INTRODUCTION.trimEnd(),
  table(
    COMMON.flatMap((name) => visible.find(({ flags }) => name in flags)?.flags[name] ?? []).map(
      flagRow,
    ),
  ),
  ...[...new Set(visible.map(topicOf))]
    .sort()
    .flatMap((topic) => [
      `## ${topic}`,
      ...visible.filter((one) => topicOf(one) === topic).flatMap(section),
    ]),
];
console.log(parts.filter(Boolean).join('\n\n'));
