// The man page tue(1), made from the built commands.
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import {
  commonFlags,
  describedArgumentsOf,
  meaningOf,
  ownFlagsOf,
  sentencesOn,
  shortNamesOf,
  spellingOf,
  usageOf,
  visibleCommands,
} from './command-list.js';

const read = (file) => fs.readFileSync(new URL(`../${file}`, import.meta.url), 'utf8');
const { name, version, description, bin } = JSON.parse(read('package.json'));
const otherPrograms = Object.keys(bin).filter((program) => program !== 'tue');

/** roff would read these characters as commands, or print look-alikes that no shell accepts. */
const ESCAPES = {
  '\\': '\\e',
  '-': '\\-',
  "'": '\\(aq',
  '"': '\\(dq',
  '`': '\\(ga',
  '~': '\\(ti',
  '^': '\\(ha',
};

function text(plain) {
  return plain
    .replace(/[\\\-'"`~^]/g, (character) => ESCAPES[character])
    .replace(/\P{ASCII}/gu, (character) => `\\[u${hexOf(character)}]`)
    .replace(/^\./gm, '\\&.');
}

function hexOf(character) {
  return character.codePointAt(0).toString(16).toUpperCase().padStart(4, '0');
}

const code = (plain) => `\\fB${text(plain)}\\fR`;
const item = (term, meaning) => ['.TP', code(term), text(meaning)].join('\n');
const flagItem = (flag) => item(spellingOf(flag), meaningOf(flag));

/** A program's file passes the words that the program stands for to `main`. */
function programItem(program) {
  const [call] = /main\(.*\)/.exec(read(bin[program]));
  const words = [...call.matchAll(/'([^']*)'/g)].map(([, word]) => word);
  return item(program, ['tue', ...words].join(' '));
}

function commandLines(command) {
  const { examples = [] } = command;
  return [
    `.SS "${text(usageOf(command))}"`,
    sentencesOn(command, { text, code }),
    ...describedArgumentsOf(command).map((one) => item(one.name.toUpperCase(), one.description)),
    ...ownFlagsOf(command).map(flagItem),
    ...examples.map((example) => `.PP\n${text(`$ ${example}`)}`),
  ];
}

function manPage() {
  const withShortName = visibleCommands.filter((command) => shortNamesOf(command).length > 0);
  const lines = [
    `.TH TUE 1 "" "${text(`${name} ${version}`)}" "User Commands"`,
    // Flags and paths must not be hyphenated or stretched.
    '.nr HY 0',
    '.ds AD l',
    '.nh',
    '.ad l',
    '.SH NAME',
    'tue \\- install, build and manage ROS environments',
    '.SH SYNOPSIS',
    `${code('tue')} \\fICOMMAND\\fR [\\fIARGUMENT\\fR...] [\\fIFLAG\\fR...]`,
    '.SH DESCRIPTION',
    text(`${description}.`),
    text("Start with 'tue bootstrap'. Every command takes --help."),
    '.SH SHORT NAMES',
    ...withShortName.map((command) => item(shortNamesOf(command).join(', '), command.summary)),
    '.SH COMMON FLAGS',
    'These flags mean the same wherever a command takes them.',
    ...commonFlags.map(flagItem),
    '.SH COMMANDS',
    ...visibleCommands.flatMap(commandLines),
    '.SH OTHER PROGRAM NAMES',
    'Each of these programs stands for a command.',
    ...otherPrograms.map(programItem),
    '.SH EXIT STATUS',
    item('0', 'Done'),
    item('1', 'The work failed, or a check found something'),
    item('2', 'Wrong usage'),
    item('130', 'Interrupted'),
    '.SH FILES',
    item('~/.tue', "The list of environments, and the shell's hook"),
    item('~/.cache/tue', 'The cache and the logs, which may be deleted'),
  ];
  return `${lines.join('\n')}\n`;
}

/** Writes tue(1) under a folder such as /usr/share/man, and a link for each other program. */
export function writeManPages(manDir) {
  const dir = path.join(manDir, 'man1');
  fs.mkdirSync(dir, { recursive: true });
  fs.writeFileSync(path.join(dir, 'tue.1.gz'), gzipSync(manPage(), { level: 9 }));
  for (const program of otherPrograms)
    fs.symlinkSync('tue.1.gz', path.join(dir, `${program}.1.gz`));
}
