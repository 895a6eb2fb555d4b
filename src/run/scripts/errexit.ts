// Explains why `set -e` has ended a script, from the notes of the ERR trap in `shell/run-script.bash`.
import path from 'node:path';
import { formatOrigin, TueError } from '../../base/error.js';
import { isFile, readBytes } from '../../host/files.js';
import { isInside, packageFile } from '../../host/paths.js';

/** What is known of a script that `set -e` has ended. */
export interface Ending {
  script: string;
  /** The file that bash ran: the script, or a cleaned copy. */
  sourcedFile: string;
  /** The note of the script's own shell. */
  failure: string;
  /** The last note of a subshell. The script may have gone on after that failure. */
  subshellFailure: string;
  output?: string;
}

interface Frame {
  file: string;
  line: number;
}

interface Failure {
  status: string;
  /** The last command that bash started. That may be the end of a function or of a pipeline. */
  command: string;
  /** The status of each command of the pipeline. */
  statuses: string[];
  /** The innermost comes first. The frames of our own functions are left out. */
  frames: Frame[];
}

const CONTINUED = /(\\|\||\|&|&&)\s*$/;
const MOST_CHARACTERS = 200;

function parseFrame(text: string, cwd: string): Frame {
  const colon = text.indexOf(':');
  return { file: path.resolve(cwd, text.slice(colon + 1)), line: Number(text.slice(0, colon)) };
}

function parseFailure(note: string): Failure {
  const [status = '', command = '', statuses = '', cwd = '/', ...rest] = note.split('\0');
  const frames = rest
    .filter((text) => text !== '')
    .map((text) => parseFrame(text, cwd))
    .filter(({ file }) => !isInside(file, packageFile('shell')));
  return { status, command, statuses: statuses.split(' '), frames };
}

/** Whether the script's shell failed because of the failure in the subshell. */
function isCause(inner: Failure, outer: Failure): boolean {
  const [place] = outer.frames;
  if (inner.status !== outer.status || !place) return false;
  const isCalledThere = inner.frames
    .slice(1)
    .some(({ file, line }) => file === place.file && line === place.line);
  return isCalledThere || outer.command.includes(inner.command);
}

function oneLine(text: string): string {
  return text.replaceAll('\\\n', ' ').replace(/\s+/g, ' ').trim();
}

/** The text at a line, with the lines that continue it and that it continues. */
function statementAt({ file, line }: Frame): string {
  const content = isFile(file) ? readBytes(file) : undefined;
  const all = content?.toString().split('\n') ?? [];
  const isContinued = (index: number): boolean => {
    const text = all[index] ?? '';
    return CONTINUED.test(text) && !text.trimStart().startsWith('#');
  };
  let first = line - 1;
  let last = first;
  while (isContinued(first - 1)) first--;
  while (isContinued(last)) last++;
  return oneLine(all.slice(first, last + 1).join('\n'));
}

/** bash names one simple command. For a pipeline or a call of a function, the file's text is right. */
function commandOf({ command, statuses, frames: [place] }: Failure): string {
  const named = oneLine(command);
  const written = place && statementAt(place);
  if (!written) return named;
  const isPipeline = statuses.length > 1;
  const agrees = written.includes(named) || named.includes(written);
  return agrees && !isPipeline ? named : written;
}

function describe(failure: Failure): string {
  const { status, statuses } = failure;
  const command = commandOf(failure);
  const shown =
    command.length > MOST_CHARACTERS ? `${command.slice(0, MOST_CHARACTERS)}…` : command;
  const position = statuses.lastIndexOf(status) + 1;
  const part = statuses.length > 1 && position > 0 ? ` in its command ${position}` : '';
  return `'set -e' ended the script, since this failed with status ${status}${part}: ${shown}`;
}

export function errexitError(ending: Ending): TueError {
  const { script, sourcedFile, output } = ending;
  const outer = parseFailure(ending.failure);
  if (outer.command === '') {
    return new TueError('script', `'set -e' ended the script with status ${outer.status}`, {
      origin: { file: script },
      output,
      hint: "The script's own ERR trap hides the command. Let that trap print $BASH_COMMAND and $LINENO.",
    });
  }
  const inner = parseFailure(ending.subshellFailure);
  const failure = isCause(inner, outer) ? inner : outer;
  const [origin = { file: script }, ...callers] = failure.frames.map(({ file, line }) => ({
    file: file === sourcedFile ? script : file,
    line,
  }));
  const caller = callers.at(-1);
  const hints = ["If that command may fail, put '|| true' after it."];
  if (caller) hints.unshift(`It was reached from ${formatOrigin(caller)}.`);
  return new TueError('script', describe(failure), { origin, output, hint: hints.join(' ') });
}
