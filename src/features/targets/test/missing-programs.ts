// Finds the programs that scripts have started and the system lacks. An install goes on after those.
import { TueError, type Origin } from '../../../base/error.js';
import { lines } from '../../../base/text.js';
import { isInside } from '../../../host/paths.js';
import { codeLinesIn, codeLinesOf, type CodeLine } from './script-text.js';

export interface MissingProgram {
  program: string;
  origin?: Origin;
  /** Whether the script tests the call's status, as in `if ! tree --version`. */
  isTested: boolean;
}

/** How bash, dash, sudo, env and their kind report a program that they cannot find. */
const NOT_FOUND = [
  /: ([^\s:]+): command not found$/,
  /: \d+: (?:exec: )?([^\s:]+): not found$/,
  /: line \d+: exec: ([^\s:]+): not found$/,
  /: line \d+: (\S*\/s?bin\/[^\s:]+): No such file or directory$/,
  /^(?:\S*\/)?(?:env|xargs|timeout|nohup|nice): (?:failed to run command )?['‘]?([^\s:'’]+)['’]?: No such file or directory$/,
];

function at(program: string, code: CodeLine | undefined): MissingProgram {
  const isTested = /^(if|elif|while|until)\s|\|\|/.test(code?.text ?? '');
  return { program, origin: code && { file: code.file, line: code.line }, isTested };
}

/** The first line that names a program, other than to look for it or to ask for it. */
function firstUse(program: string, code: readonly CodeLine[]): CodeLine | undefined {
  const probes = /\b(command -[vV]|hash|which|type( -\w+)?|tue-install-(system|pip)\S*)\s+\S+/g;
  return code.find(({ text }) =>
    text
      .replace(probes, '')
      .split(/[\s;|&()`'"<>]+/)
      .includes(program),
  );
}

/**
 * `notes` is what `shell/note-missing.bash` has written, and `output` what the install has printed.
 * Only calls by the scripts in `targetDirs` count: a `configure` that they start looks for many programs in vain.
 */
export function missingPrograms(
  notes: string,
  output: string,
  targetDirs: readonly string[],
): MissingProgram[] {
  const found: MissingProgram[] = [];
  const unplaced: string[] = [];
  for (const [program = '', ...callers] of lines(notes).map((note) => note.split('\t'))) {
    const own = callers
      .map((caller) => ({ line: parseInt(caller), file: caller.replace(/^\d+:/, '') }))
      .find(({ file }) => targetDirs.some((dir) => isInside(file, dir)));
    if (!own) {
      unplaced.push(program);
      continue;
    }
    const text = codeLinesIn(own.file).find(({ line }) => line === own.line)?.text ?? '';
    found.push(at(program, { ...own, text }));
  }
  const printed = lines(output).flatMap((line) =>
    NOT_FOUND.flatMap((pattern) => pattern.exec(line)?.[1] ?? []),
  );
  const code = targetDirs.flatMap(codeLinesOf);
  for (const program of new Set([...unplaced, ...printed])) {
    const use = firstUse(program, code);
    if (use && !found.some((one) => one.program === program)) found.push(at(program, use));
  }
  return [...new Map(found.map((one) => [JSON.stringify(one), one])).values()];
}

export function errorForMissing({ program, origin }: MissingProgram): TueError {
  return new TueError('script', `the script uses '${program}', which is not installed`, {
    origin,
    hint: "Ask for its package with a 'system-now' entry, or with tue-install-system-now. To look for a program, use 'command -v'.",
  });
}
