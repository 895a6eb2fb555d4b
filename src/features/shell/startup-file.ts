import { homedir } from 'node:os';
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { shellQuote, wideEncoding } from '../../base/text.js';
import { tueDir } from '../../environment/environment.js';
import { fishQuote, SHELLS, type Shell } from '../../environment/shell/hook-text.js';
import { hookFileOf, isSetupFileForeign, setupFile } from '../../environment/shell/shell-files.js';
import { readBytes } from '../../host/files.js';
import { isInside } from '../../host/paths.js';

const BEGIN = '# >>> tue-env-ts >>>';
const END = '# <<< tue-env-ts <<<';
/** A command that does nothing, since the line may be all that an `if` holds. */
const DISABLED = ': # replaced by tue-env-ts: ';

const BLOCK = String.raw`${BEGIN}(?:(?!${BEGIN}|${END})[^])*${END}(?:\r?\n|(?![\r\n]))`;
const AT_DISABLED_LINE = String.raw`(?=[ \t]*${DISABLED})`;

export function usualShell(): Shell {
  const name = path.basename(process.env.SHELL ?? '');
  return SHELLS.find((shell) => shell === name) ?? 'bash';
}

function startupFileOf(shell: Shell): string {
  switch (shell) {
    case 'bash':
      return path.join(homedir(), '.bashrc');
    case 'zsh':
      return path.join(process.env.ZDOTDIR || homedir(), '.zshrc');
    case 'fish': {
      const configDir = process.env.XDG_CONFIG_HOME || path.join(homedir(), '.config');
      return path.join(configDir, 'fish/config.fish');
    }
  }
}

function tagLine(shell: Shell): string {
  return shell === 'fish' ? 'set -gx TUE_PROMPT true' : 'export TUE_PROMPT=true';
}

function hookLine(shell: Shell): string {
  if (shell === 'fish') {
    // fish also reads its start-up file for scripts, which must keep the variables that they are given.
    const hook = fishQuote(hookFileOf(shell));
    return `if status is-interactive; and test -f ${hook}; source ${hook}; end`;
  }
  const hook = shellQuote(hookFileOf(shell));
  return `if [ -f ${hook} ]; then . ${hook}; fi`;
}

function latin1(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/** A pattern that matches exactly this text in a start-up file. */
function literal(text: string): string {
  return latin1(text).replace(/\W/g, '\\$&');
}

/** A shell's start-up file. Its bytes pass through as Latin-1, so all but our own lines stay exactly as they are. */
export class StartupFile {
  readonly file: string;
  private text: string;

  constructor(private readonly shell: Shell) {
    this.file = startupFileOf(shell);
    this.text = readBytes(this.file)?.toString('latin1') ?? '';
  }

  get bytes(): Buffer {
    return Buffer.from(this.text, 'latin1');
  }

  get loadsHook(): boolean {
    const callsShellInit = /^[^#\n]*\btue shell-init\b/m.test(this.text);
    return this.hasBlock || callsShellInit || this.getsHookFromSetupFile;
  }

  /** fish can source `setup.bash` only through a plugin such as bass, which takes just the variables. */
  get getsHookFromSetupFile(): boolean {
    return this.shell !== 'fish' && this.loadsOurSetupFile;
  }

  get hasBlock(): boolean {
    return this.text.includes(BEGIN);
  }

  get loadsOurSetupFile(): boolean {
    return this.linesThatLoadOurSetupFile().length > 0;
  }

  /** The numbers of the lines that source a file whose path matches. */
  linesThatSource(file: RegExp): number[] {
    const sources = new RegExp(
      String.raw`^[^#]*(?<![^\s;&|])(source|\.)\s+[^#;&|]*(${file.source})`,
    );
    return this.text.split('\n').flatMap((line, index) => (sources.test(line) ? [index + 1] : []));
  }

  /** A missing `setup.bash` counts as ours, since bootstrap writes it. */
  private linesThatLoadOurSetupFile(): number[] {
    if (isSetupFileForeign()) return [];
    const spellings = [literal(tueDir()), String.raw`\$\{?TUE_DIR\}?`];
    if (isInside(tueDir(), homedir())) {
      const inHome = literal(path.relative(homedir(), tueDir()));
      spellings.push(String.raw`(~|\$\{?HOME\}?)["']?/${inHome}`);
    }
    const name = literal(path.basename(setupFile()));
    return this.linesThatSource(
      new RegExp(String.raw`(?<=[\s"'])(${spellings.join('|')})["']?/${name}`),
    );
  }

  linesThatLoadOriginal(): number[] {
    const folder = literal(path.basename(tueDir()));
    const ours = this.linesThatLoadOurSetupFile();
    const setup = new RegExp(String.raw`(/\.tue|/${folder}|TUE_DIR\}?)["']?/setup\.bash`);
    return this.linesThatSource(setup).filter((line) => !ours.includes(line));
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
    const opensFishBlock = (line: string): boolean =>
      this.shell === 'fish' && /^\s*if\s/.test(line);
    const doesMore = lines.some(
      (line, index) =>
        loadsOriginal(index) && (commandsIn(line).length > 1 || opensFishBlock(line)),
    );
    if (doesMore) return false;
    this.text = lines
      .map((line, index) => (loadsOriginal(index) ? line.replace(/^\s*/, `$&${DISABLED}`) : line))
      .join('\n');
    return true;
  }

  /**
   * The block goes in front of each line that loaded the original, since later lines may use the
   * environment. Without such a line, it stays where it is, or goes to the end.
   * An undefined `prompt` leaves the prompt as the block has it.
   */
  addBlock(prompt: boolean | undefined): void {
    if (wideEncoding(this.bytes)) {
      throw new TueError('file', `this file is in UTF-16, which ${this.shell} cannot read`, {
        origin: { file: this.file },
        hint: 'The file is unchanged. Save it as UTF-8.',
      });
    }
    this.checkBlocks();
    const hadPrompt = new RegExp(BLOCK).exec(this.text)?.[0].includes('TUE_PROMPT');
    const tag = (prompt ?? hadPrompt) ? [tagLine(this.shell)] : [];
    const block = [BEGIN, ...tag, latin1(hookLine(this.shell)), END, ''].join('\n');

    if (this.needsBlockAtDisabledLines()) {
      this.removeBlocks();
      this.text = this.text.replace(new RegExp(`^${AT_DISABLED_LINE}`, 'gm'), () => block);
    } else if (this.hasBlock) {
      this.text = this.text.replace(new RegExp(BLOCK, 'g'), () => block);
    } else {
      this.text += this.text === '' ? block : `\n${block}`;
    }
  }

  /** Takes the blocks out, and lets the original load again. */
  undo(): void {
    this.checkBlocks();
    this.removeBlocks();
    this.text = this.text.replaceAll(DISABLED, '');
  }

  /** A block further up loads the environment early enough already. */
  private needsBlockAtDisabledLines(): boolean {
    const firstDisabled = this.text.indexOf(DISABLED);
    if (firstDisabled < 0) return false;
    const above = this.text.slice(0, firstDisabled);
    return !above.replace(new RegExp(String.raw`${BLOCK}[ \t]*$`), '').includes(BEGIN);
  }

  /** A block that was added at the end came with a line break, which goes too. */
  private removeBlocks(): void {
    this.text = this.text
      .replace(new RegExp(BLOCK + AT_DISABLED_LINE, 'g'), '')
      .replace(new RegExp(String.raw`\n${BLOCK}$|(?<=\n)\n${BLOCK}|${BLOCK}`, 'g'), '');
  }

  private checkBlocks(): void {
    const unended = new RegExp(`(?!${BLOCK})${BEGIN}`).exec(this.text);
    if (!unended) return;
    throw new TueError('file', `the block that starts here has no line '${END}'`, {
      origin: { file: this.file, line: this.text.slice(0, unended.index).split('\n').length },
      hint: 'The file is unchanged. Put that line back, or take the block out.',
    });
  }
}
