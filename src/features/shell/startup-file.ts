import { homedir } from 'node:os';
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { shellQuote, wideEncoding } from '../../base/text.js';
import { tueDir } from '../../environment/environment.js';
import { readBytes } from '../../host/files.js';
import type { Shell } from './hook-text.js';

const BEGIN = '# >>> tue-env-ts >>>';
const END = '# <<< tue-env-ts <<<';
/** A command that does nothing, since the line may be all that an `if` holds. */
const DISABLED = ': # replaced by tue-env-ts: ';

export function usualShell(): Shell {
  return path.basename(process.env.SHELL ?? '') === 'zsh' ? 'zsh' : 'bash';
}

export function hookFileOf(shell: Shell): string {
  return path.join(tueDir(), `user/shell/hook.${shell}`);
}

function latin1(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/** A shell's start-up file. Its bytes pass through as Latin-1, so all but our own lines stay exactly as they are. */
export class StartupFile {
  readonly file: string;
  private text: string;

  constructor(private readonly shell: Shell) {
    this.file =
      shell === 'zsh'
        ? path.join(process.env.ZDOTDIR || homedir(), '.zshrc')
        : path.join(homedir(), '.bashrc');
    this.text = readBytes(this.file)?.toString('latin1') ?? '';
  }

  get bytes(): Buffer {
    return Buffer.from(this.text, 'latin1');
  }

  get loadsHook(): boolean {
    return this.text.includes(BEGIN) || /^[^#\n]*\btue shell-init\b/m.test(this.text);
  }

  /** The numbers of the lines that source a file whose path matches. */
  linesThatSource(file: RegExp): number[] {
    const sources = new RegExp(
      String.raw`^[^#]*(?<![^\s;&|])(source|\.)\s+[^#;&|]*(${file.source})`,
    );
    return this.text.split('\n').flatMap((line, index) => (sources.test(line) ? [index + 1] : []));
  }

  linesThatLoadOriginal(): number[] {
    const folder = latin1(path.basename(tueDir())).replace(/\W/g, '\\$&');
    return this.linesThatSource(
      new RegExp(String.raw`(/\.tue|/${folder}|TUE_DIR\}?)["']?/setup\.bash`),
    );
  }

  /** Returns false, and changes nothing, where such a line has another command too. */
  disableOriginal(): boolean {
    const numbers = this.linesThatLoadOriginal();
    const commandsIn = (line: string): string[] =>
      line
        .replace(/\s#.*/, '')
        .split(/;|&&|\|\|/)
        .filter((part) => !/^\s*((if\s+)?(\[|test\b).*|fi|)\s*$/.test(part));
    const lines = this.text.split('\n');
    const loadsOriginal = (index: number): boolean => numbers.includes(index + 1);
    const doesMore = lines.some(
      (line, index) => loadsOriginal(index) && commandsIn(line).length > 1,
    );
    if (doesMore) return false;
    this.text = lines
      .map((line, index) => (loadsOriginal(index) ? line.replace(/^\s*/, `$&${DISABLED}`) : line))
      .join('\n');
    return true;
  }

  /** Undefined leaves the prompt as the block has it. */
  addBlock(prompt: boolean | undefined): void {
    if (wideEncoding(this.bytes)) {
      throw new TueError('file', `this file is in UTF-16, which ${this.shell} cannot read`, {
        origin: { file: this.file },
        hint: 'The file is unchanged. Save it as UTF-8.',
      });
    }
    const [before, old, after] = this.parts() ?? [this.text === '' ? '' : `${this.text}\n`, '', ''];
    const hook = latin1(shellQuote(hookFileOf(this.shell)));
    const tag = (prompt ?? old.includes('TUE_PROMPT')) ? ['export TUE_PROMPT=true'] : [];
    this.text =
      before + [BEGIN, ...tag, `if [ -f ${hook} ]; then . ${hook}; fi`, END, ''].join('\n') + after;
  }

  /** Takes the block out, with the line break that came with it, and lets the original load again. */
  undo(): void {
    const [before, , after] = this.parts() ?? [`${this.text}\n`, '', ''];
    this.text = (
      (after === '' || before.endsWith('\n\n') ? before.slice(0, -1) : before) + after
    ).replaceAll(DISABLED, '');
  }

  private parts(): [before: string, block: string, after: string] | undefined {
    const from = this.text.indexOf(BEGIN);
    if (from < 0) return undefined;
    const block = new RegExp(`^[^]*?${END}\r?\n?`).exec(this.text.slice(from))?.[0];
    if (block !== undefined) {
      return [this.text.slice(0, from), block, this.text.slice(from + block.length)];
    }
    throw new TueError('file', `the block that starts here has no line '${END}'`, {
      origin: { file: this.file, line: this.text.slice(0, from).split('\n').length },
      hint: 'The file is unchanged. Put that line back, or take the block out.',
    });
  }
}
