import fs from 'node:fs';
import { expect } from 'vitest';
import { shellQuote } from '../../src/base/text.js';
import { PROJECT } from '../support/world.js';

/** A command of a guide, with the output that the guide shows for it. */
export interface Step {
  command: string;
  output: string;
  fails: boolean;
}

/** Runs a bash script as the guide's reader, and returns its stdout. */
export type Runner = (script: string) => Promise<string>;

const NEW_TERMINAL = 'exec bash';
const END_OF_STEP = 'end of step, status';
const ANY_LINES = '...';

/** A command ends with its line, unless a backslash or a here-document continues it. */
const COMMAND = /^(?:.*<<'EOF'\n[^]*?\nEOF|(?:.*\\\n)*.*)/;

function parseStep(text: string): Step {
  const [command] = text.match(COMMAND);
  return { command, output: text.slice(command.length).trim(), fails: command.endsWith('# fails') };
}

/** The steps in the `console` blocks of a page. */
export function stepsOf(markdown: string): Step[] {
  const blocks = [...markdown.matchAll(/^```console\n([^]*?)^```$/gm)].map(([, block]) => block);
  for (const block of blocks) expect(block, 'a block starts with a command').toMatch(/^\$ /);
  return blocks.flatMap((block) => block.split(/^\$ /m).slice(1)).map(parseStep);
}

export function page(file: string): string {
  return fs.readFileSync(`${PROJECT}/${file}`, 'utf8');
}

/** Replaces what differs from one run or machine to the next. */
function generalise(output: string): string {
  return output
    .replaceAll(/[\d_-]+\.log\b/g, 'LOG')
    .replaceAll(/\d{4}-\d\d-\d\d \d\d:\d\d(:\d\d)?/g, 'DATE')
    .replaceAll(/\b(\d+ ?min )?\d+(\.\d+)? ?m?s\b/g, 'DURATION')
    .replaceAll(/\b\d+\.\d+\.\d+\b/g, 'VERSION')
    .replaceAll(/\b[0-9a-f]{7,40}\b/g, 'COMMIT')
    .replaceAll(/\b(bookworm|trixie)\b/g, 'CODENAME')
    .replaceAll(/ +$/gm, '');
}

function matches(shown: string, printed: string): boolean {
  const patternOf = (line: string): string =>
    line.trim() === ANY_LINES ? '(?:.*\n)*' : `${line.replaceAll(/[^\w ]/g, '\\$&')}\n`;
  const pattern = generalise(shown).split('\n').map(patternOf).join('');
  return new RegExp(`^${pattern}$`).test(`${generalise(printed)}\n`);
}

function splitIntoTerminals(steps: Step[]): Step[][] {
  const terminals: Step[][] = [[]];
  for (const step of steps) {
    if (step.command === NEW_TERMINAL) terminals.push([]);
    else terminals.at(-1).push(step);
  }
  return terminals;
}

/** Runs the steps in one interactive bash, which reads ~/.bashrc. Returns the steps as they happened. */
async function runInTerminal(steps: Step[], run: Runner, home: string): Promise<Step[]> {
  const lines = steps.map(({ command }) => `${command}\necho "${END_OF_STEP} $?"`);
  const script = ['exec 2>&1', ...lines].join('\n');
  const printed = await run(`bash -ic ${shellQuote(script)} 2> /dev/null`);
  const results = [...printed.matchAll(new RegExp(`([^]*?)${END_OF_STEP} (\\d+)`, 'g'))];
  expect(results, `every command has run:\n${printed}`).toHaveLength(steps.length);

  return steps.map((step, index) => {
    const [, text, status] = results[index];
    const output = text.replaceAll(home, '/home/robot').trim();
    const fails = status !== '0';
    const isAsShown = fails === step.fails && matches(step.output, output);
    return isAsShown ? step : { command: step.command, output, fails };
  });
}

/**
 * Follows a guide, and fails where a command's status or output is not what the guide shows.
 * A line `...` stands for any lines, `# fails` marks a command that must fail, and `exec bash` opens a new terminal.
 */
export async function expectAsShown(markdown: string, run: Runner, home: string): Promise<void> {
  const steps = stepsOf(markdown);
  expect(steps, 'the page has commands').not.toEqual([]);
  const terminals = splitIntoTerminals(steps);
  const happened: Step[] = [];
  for (const terminal of terminals) happened.push(...(await runInTerminal(terminal, run, home)));
  expect(happened).toEqual(terminals.flat());
}
