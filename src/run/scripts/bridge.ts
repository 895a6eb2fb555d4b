import path from 'node:path';
import { failureOrRethrow, TueError, type Origin } from '../../base/error.js';
import { Queue } from '../../base/queue.js';
import { shellQuote } from '../../base/text.js';
import { parseVariables } from '../../host/bash.js';
import { readBytes, wakeReader, writeAtomically } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import { canPrompt, lastWords, type Outcome } from '../../host/process.js';
import { isInAnyRoot } from '../../host/root/place.js';
import { withScratch } from '../../host/scratch.js';
import type { StepOf } from '../../resolver/step.js';
import { parseCallFile } from './call-file.js';
import { HANDLERS } from './calls.js';
import { errexitError } from './errexit.js';
import { Exports } from './exports.js';
import { watchingMachineFiles } from './machine-work.js';
import { prerequisitesOf, readableScript } from './prepare.js';
import type { Call, ScriptHost } from './script-host.js';

const MOST_UNANSWERED_QUESTIONS = 10;
const EXIT_REPLY = 'exit 1\n';

/**
 * One running script, and our end of its calls. The other end is `shell/calls.bash`. A call goes like this:
 *
 * 1. The script writes the call to the file `ID.call`, and sends `call ID` on a pipe.
 * 2. The bridge runs the handler, and writes the reply as bash code to `ID.reply`.
 * 3. The bridge writes a line to the FIFO `ID.ready`, and the script sources the reply.
 */
class Bridge {
  private readonly queue = new Queue();
  private readonly exports: Exports;
  /** By the call's id. Such a failure becomes fatal if the script does not test for it. */
  private readonly failedCalls = new Map<string, TueError>();
  /** A failure that fails the script, whatever its exit status. */
  private fatal?: { error: unknown };
  /** The file that bash runs: the script, or a cleaned copy. */
  private readonly sourcedFile: string;
  private unansweredQuestions = 0;

  constructor(
    private readonly step: StepOf<'script'>,
    private readonly run: ScriptHost,
    private readonly dir: string,
  ) {
    this.exports = new Exports(run.context);
    this.sourcedFile = readableScript(step.name, path.join(dir, step.visit.target));
  }

  async complete(): Promise<void> {
    const { reporter } = this.run.context.host;
    const running = canPrompt()
      ? reporter.lendTerminal(() => this.start({ hasTerminal: true }))
      : this.start({ hasTerminal: false });
    const outcome = await running.finally(() => this.queue.drained());
    const exported = this.read('exports');
    if (exported) this.exports.take(parseVariables(exported));
    if (this.fatal) throw this.fatal.error;
    if (outcome.status === 0) return;
    throw this.errorFor(outcome);
  }

  private errorFor(outcome: Outcome): TueError {
    const output = lastWords(outcome);
    const failure = this.read('failure');
    if (failure === '') {
      const origin = this.originAt(this.read('line'));
      const message = `the script ended with status ${outcome.status}`;
      return new TueError('script', message, { origin, output });
    }
    return errexitError({
      script: this.step.name,
      sourcedFile: this.sourcedFile,
      failure,
      subshellFailure: this.read('subshell-failure'),
      output,
    });
  }

  /** A file that the script has written for the bridge, or else an empty text. */
  private read(name: string): string {
    return readBytes(path.join(this.dir, name))?.toString() ?? '';
  }

  private originAt(line: string | undefined): Origin {
    return { file: this.step.name, line: Number(line) || undefined };
  }

  /** Only the first fatal error is kept. */
  private failWith(error: unknown): void {
    this.fatal ??= { error };
  }

  private start({ hasTerminal }: { hasTerminal: boolean }): Promise<Outcome> {
    const { target } = this.step.visit;
    const runner = packageFile('shell/run-script.bash');
    const command = ['bash', runner, this.sourcedFile, ...HANDLERS.keys()];
    return this.run.context.host.attempt(command, {
      terminal: hasTerminal ? 'messages' : 'none',
      show: 'lines',
      giveUpAt: (line) => this.failIfKeepsAsking(line),
      variables: {
        _TUE_BRIDGE: this.dir,
        _TUE_IN_ROOT: isInAnyRoot() ? 'true' : undefined,
        _TUE_NODE: process.execPath,
        _TUE_MAIN: packageFile('bin/tue.js'),
        TUE_INSTALL_SCRIPTS_DIR: packageFile('shell'),
        TUE_INSTALL_CURRENT_TARGET: target,
        TUE_INSTALL_CURRENT_TARGET_DIR: path.dirname(this.step.name),
        TUE_INSTALL_PKG_DIR: this.run.packageDirs.get(target),
      },
      onMessage: (message) => this.receive(message, hasTerminal),
    });
  }

  /** A message on the pipe is `log TEXT`, `fatal ID` or `call ID`. */
  private receive(message: string, hasTerminal: boolean): void {
    const [, kind, rest = ''] = /^(\w+) (.*)$/s.exec(message) ?? [];
    const isCallId = /^[\d.]+$/.test(rest);
    if (kind === 'log' && hasTerminal) this.run.context.host.reporter.log(rest);
    if (kind === 'fatal') this.failWith(this.failedCalls.get(rest));
    if (kind === 'call' && isCallId) void this.queue.run(() => this.answer(rest));
  }

  /** Some scripts ask on /dev/tty until they get an answer, so without a terminal they never end. Returns true to stop one. */
  private failIfKeepsAsking(outputLine: string): boolean {
    if (!outputLine.includes(': /dev/tty: ')) return false;
    this.unansweredQuestions++;
    if (this.unansweredQuestions !== MOST_UNANSWERED_QUESTIONS) return false;
    const message = 'the script asks a question, and there is no terminal';
    const origin = this.originAt(/ (\d+): \/dev\/tty/.exec(outputLine)?.[1]);
    const hint = 'Run the command in a terminal.';
    this.failWith(new TueError('script', message, { origin, hint }));
    return true;
  }

  /** Reads a call, and takes over the variables that the script has exported before it. */
  private receiveCall(id: string): Call {
    const written = parseCallFile(this.read(`${id}.call`));
    const { name, args, cwd, file, line, variables } = written;
    if (variables) this.exports.take(variables);
    const { visit, name: script } = this.step;
    const isInScript = file === this.sourcedFile || file === '';
    return {
      name,
      args,
      cwd,
      origin: isInScript
        ? this.originAt(line)
        : { file: path.resolve(cwd, file), line: Number(line) },
      visit,
      currentTarget: written.currentTarget || visit.target,
      targetDir: written.targetDir || path.dirname(script),
      packageDir: written.packageDir,
    };
  }

  /** Runs the call's handler. Returns the bash code that gives the script the result. */
  private async handle(call: Call): Promise<string> {
    const handler = HANDLERS.get(call.name);
    if (!handler) throw new TueError('script', `there is no function tue-install-${call.name}`);
    const { status = 0, print } = (await handler(call, this.run)) ?? {};

    let reply = this.exports.give();
    const packageDir = this.run.packageDirs.get(call.visit.target);
    if (call.name === 'ros' && packageDir) {
      reply += `TUE_INSTALL_PKG_DIR=${shellQuote(packageDir)}\n`;
    }
    if (print !== undefined) reply += `printf '%s\\n' ${shellQuote(print)}\n`;
    return `${reply}_tue_status=${status}\n`;
  }

  /** Throws if the call must end the script. Any other failure is a reply that the script can test for. */
  private async replyTo(id: string): Promise<string> {
    const call = this.receiveCall(id);
    try {
      return await this.handle(call);
    } catch (cause) {
      const error = failureOrRethrow(cause).at(call.origin);
      if (call.name === 'error') throw error;
      this.failedCalls.set(id, error);
      this.run.context.host.reporter.debug(`tue-install-${call.name} failed: ${error.message}`);
      return '_tue_status=failed\n';
    }
  }

  private async answer(id: string): Promise<void> {
    let reply = EXIT_REPLY;
    try {
      if (!this.fatal) reply = await this.replyTo(id);
    } catch (error) {
      this.failWith(error);
    }
    try {
      writeAtomically(path.join(this.dir, `${id}.reply`), reply);
    } catch (error) {
      this.failWith(error);
    }
    wakeReader(path.join(this.dir, `${id}.ready`));
  }
}

/** Runs a target's `install.bash`, serving its calls until it ends. */
export async function runScript(step: StepOf<'script'>, run: ScriptHost): Promise<void> {
  const { context } = run;
  await context.provide(...prerequisitesOf(step.name));
  const work = (): Promise<void> => withScratch((dir) => new Bridge(step, run, dir).complete());
  await context.host.reporter.activity(`Running the script of ${step.visit.target}`, () =>
    isInAnyRoot() ? watchingMachineFiles(step, run, work) : work(),
  );
}
