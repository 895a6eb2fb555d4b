import { Command, Flags, type Interfaces } from '@oclif/core';
import { TueErrors, type TueError } from '../base/error.js';
import { maskSecrets } from '../base/secrets.js';
import { shellQuote } from '../base/text.js';
import type { Environment } from '../environment/environment.js';
import { MustEnter } from '../environment/isolation/system.js';
import { catchInterrupts, onInterrupt } from '../host/interrupt.js';
import { refuseSudoOnUserFolders } from '../host/user.js';
import { ConsoleReporter } from '../ui/console-reporter.js';
import { errorJson } from '../ui/errors.js';
import './common-modules.js';
import { failuresOf, reportFailure } from './failure.js';
import type { Parsed } from './named-paths.js';
import { ownWords } from './own-words.js';

type Values = Parsed['flags'];

/** What all commands share: the reporter, the two kinds of output, and the way they end. */
export abstract class TueCommand extends Command {
  static override baseFlags = {
    debug: Flags.boolean({ summary: 'Show every program that runs, its output, and stack traces' }),
  };

  /** What the command's arguments complete to: words, and the `@KINDS` of `shell/complete.bash`. */
  static words?: readonly string[];
  /** Whether the bare name of the command's topic stands for the command. */
  static isDefault?: boolean;
  /** Whether the first argument starts another command, to which all later flags belong. */
  static takesCommand?: boolean;

  /** Whether the command reads or writes the current folder, although no flag names that folder. */
  static worksInFolder?: boolean;

  private given: Parsed = { flags: {}, args: {} };
  /** A copy, because oclif's parser changes `argv`. */
  private readonly typed = [...this.argv];
  private readonly ownArguments = ownWords(this.argv, this.ctor);
  protected readonly reporter = new ConsoleReporter(this.ownArguments.includes('--debug'));
  protected owesJson = this.ownArguments.includes('--json') && 'json' in (this.ctor.flags ?? {});

  /** oclif would read a missing argument from stdin, which belongs to prompts and programs. */
  protected override init(): Promise<unknown> {
    for (const argument of Object.values(this.ctor.args)) argument.ignoreStdin = true;
    return super.init();
  }

  protected override async parse<Own extends Values, Base extends Values, Given extends Values>(
    options?: Interfaces.Input<Own, Base, Given>,
    argv?: string[],
  ): Promise<Interfaces.ParserOutput<Own, Base, Given>> {
    const output = await super.parse(options, argv);
    this.given = output;
    return output;
  }

  /** For a command that starts other programs. A run that changes things also keeps a log. */
  protected begin({ changing, offline }: { changing: boolean; offline?: boolean }): void {
    if (changing) refuseSudoOnUserFolders([]);
    if (offline) process.env.TUE_OFFLINE = 'true';
    catchInterrupts();
    onInterrupt(() => this.reporter.say('Stopping.'));
    if (!changing) return;
    const commandLine = ['tue', ...this.words()];
    this.reporter.openLog(commandLine.map(shellQuote).join(' '));
  }

  protected print(lines: readonly string[]): void {
    if (lines.length === 0) return;
    const text = lines.join('\n');
    this.reporter.log(text);
    process.stdout.write(`${text}\n`);
  }

  protected printJson(data: unknown): void {
    this.owesJson = false;
    const masked = (_key: string, value: unknown): unknown =>
      typeof value === 'string' ? maskSecrets(value) : value;
    process.stdout.write(`${JSON.stringify(data, masked, 2)}\n`);
  }

  /** The result as JSON where that was asked for, and otherwise as lines. */
  protected render(data: unknown, lines: () => readonly string[]): void {
    if (this.owesJson) this.printJson(data);
    else this.print(lines());
  }

  protected failWith(errors: readonly TueError[]): void {
    if (errors.length > 0) throw new TueErrors(errors);
  }

  protected override async catch(error: unknown): Promise<void> {
    if (!(error instanceof MustEnter)) return this.showFailure(error);
    try {
      process.exitCode = await this.runAgainInside(error.environment, error.locations);
    } catch (failure) {
      await this.showFailure(failure);
    }
  }

  /** Runs this command inside the environment's root, and returns its status. */
  protected async runAgainInside(
    environment: Environment,
    locations: readonly string[] = [],
  ): Promise<number> {
    await this.reporter.close();
    const { runInside } = await import('./enter.js');
    const { foldersToShare, namedPaths } = await import('./named-paths.js');
    const folders = foldersToShare([...namedPaths(this.ctor, this.given), ...locations]);
    this.reporter.passLogOn();
    return runInside(environment, this.words(), this.reporter, folders);
  }

  /** What follows `tue` in this command. */
  private words(): string[] {
    return [...(this.id?.split(':') ?? []), ...this.typed];
  }

  private async showFailure(error: unknown): Promise<void> {
    await this.reporter.close();
    const failures = failuresOf(error, this.ctor);
    if (this.owesJson) this.printJson({ errors: failures.map(errorJson) });
    this.reporter.log(reportFailure(failures, this.ownArguments.includes('--debug')));
    const { logPath } = this.reporter;
    const isWrongUsage = process.exitCode === 2;
    if (logPath && !isWrongUsage) process.stderr.write(`The log is in ${logPath}\n`);
  }

  protected override finally(): Promise<void> {
    return this.reporter.close();
  }
}
