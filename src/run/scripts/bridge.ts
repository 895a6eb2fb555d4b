import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import { Queue } from '../../base/queue.js';
import { shellQuote } from '../../base/text.js';
import { parseVariables } from '../../host/bash.js';
import { readBytes, wakeReader, writeAtomically } from '../../host/files.js';
import { packageFile } from '../../host/paths.js';
import { canPrompt, lastWords, type Outcome } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import type { StepOf } from '../../resolver/step.js';
import { HANDLERS } from './calls.js';
import { Exports } from './exports.js';
import { prerequisitesOf, readableScript } from './prepare.js';
import type { Call, ScriptHost } from './script-host.js';

const MOST_UNANSWERED = 10;

/**
 * One running script. `shell/calls.bash` writes a call to a file and names it on a pipe; the answer is bash code in
 * another file, and a byte on the call's FIFO says that it is there.
 */
class Bridge {
  private readonly queue = new Queue();
  private readonly exports: Exports;
  private readonly failedCalls = new Map<string, TueError>();
  /** A failure that ends the script, whatever the script makes of it. */
  private fatal?: { error: unknown };
  private readonly file: string;
  private unanswered = 0;

  constructor(
    private readonly step: StepOf<'script'>,
    private readonly run: ScriptHost,
    private readonly dir: string,
  ) {
    this.exports = new Exports(run.context);
    this.file = readableScript(step.name, path.join(dir, step.visit.target));
  }

  async complete(): Promise<void> {
    const { host } = this.run.context;
    const running = canPrompt()
      ? host.reporter.lendTerminal(() => this.start(true))
      : this.start(false);
    const outcome = await running.finally(() => this.queue.drained());
    const exported = readBytes(path.join(this.dir, 'exports'));
    if (exported?.length) this.exports.take(parseVariables(exported.toString()));
    if (this.fatal) throw this.fatal.error;
    if (outcome.status === 0) return;
    const line = Number(readBytes(path.join(this.dir, 'line'))?.toString()) || undefined;
    throw new TueError('script', `the script ended with status ${outcome.status}`, {
      origin: { file: this.step.name, line },
      output: lastWords(outcome),
    });
  }

  private start(hasTerminal: boolean): Promise<Outcome> {
    const { host } = this.run.context;
    const { target } = this.step.visit;
    return host.attempt(
      ['bash', packageFile('shell/run-script.bash'), this.file, ...HANDLERS.keys()],
      {
        terminal: hasTerminal ? 'messages' : 'none',
        show: 'lines',
        giveUpAt: (line) => this.keepsAsking(line),
        variables: {
          _TUE_BRIDGE: this.dir,
          _TUE_NODE: process.execPath,
          _TUE_MAIN: packageFile('bin/tue.js'),
          TUE_INSTALL_SCRIPTS_DIR: packageFile('shell'),
          TUE_INSTALL_CURRENT_TARGET: target,
          TUE_INSTALL_CURRENT_TARGET_DIR: path.dirname(this.step.name),
          TUE_INSTALL_PKG_DIR: this.run.packageDirs.get(target),
        },
        onMessage: (message) => {
          const [, kind, rest = ''] = /^(\w+) (.*)$/s.exec(message) ?? [];
          if (kind === 'log' && hasTerminal) host.reporter.log(rest);
          if (kind === 'fatal') this.fatal ??= { error: this.failedCalls.get(rest) };
          if (kind === 'call' && /^[\d.]+$/.test(rest))
            void this.queue.run(() => this.answer(rest));
        },
      },
    );
  }

  /** Real scripts ask on /dev/tty in a loop until they get an answer, which without a terminal is for ever. */
  private keepsAsking(line: string): boolean {
    if (!line.includes(': /dev/tty: ') || ++this.unanswered !== MOST_UNANSWERED) return false;
    const origin = {
      file: this.step.name,
      line: Number(/ (\d+): \/dev\/tty/.exec(line)?.[1]) || undefined,
    };
    const hint = 'Run the command in a terminal.';
    this.fatal ??= {
      error: new TueError('script', 'the script asks a question, and there is no terminal', {
        origin,
        hint,
      }),
    };
    return true;
  }

  private readCall(id: string): Call {
    const fields = (readBytes(path.join(this.dir, `${id}.call`))?.toString() ?? '').split('\0');
    const [
      file = '',
      line,
      cwd = '',
      currentTarget,
      targetDir,
      packageDir,
      count,
      name = '',
      ...rest
    ] = fields;
    const args = rest.splice(0, Number(count) - 1);
    if (rest.length > 1) this.exports.take(parseVariables(rest.join('\0')));
    const { visit, name: script } = this.step;
    const origin =
      file === this.file || file === ''
        ? { file: script, line: Number(line) || undefined }
        : { file: path.resolve(cwd, file), line: Number(line) };
    return {
      name,
      args,
      cwd,
      origin,
      visit,
      currentTarget: currentTarget || visit.target,
      targetDir: targetDir || path.dirname(script),
      packageDir,
    };
  }

  private async replyTo(id: string): Promise<string> {
    const call = this.readCall(id);
    const packageDir = (): string | undefined => this.run.packageDirs.get(call.visit.target);
    try {
      const handler = HANDLERS.get(call.name);
      if (!handler) throw new TueError('script', `there is no function tue-install-${call.name}`);
      const { status = 0, print } = (await handler(call, this.run)) ?? {};
      return [
        this.exports.give(),
        call.name === 'ros' && packageDir()
          ? `TUE_INSTALL_PKG_DIR=${shellQuote(packageDir() ?? '')}\n`
          : '',
        print === undefined ? '' : `printf '%s\\n' ${shellQuote(print)}\n`,
        `_tue_status=${status}\n`,
      ].join('');
    } catch (cause) {
      const error = failureOrRethrow(cause).at(call.origin);
      if (call.name === 'error') throw error;
      this.failedCalls.set(id, error);
      this.run.context.host.reporter.debug(`tue-install-${call.name} failed: ${error.message}`);
      return '_tue_status=failed\n';
    }
  }

  private async answer(id: string): Promise<void> {
    const reply = await (this.fatal ? Promise.resolve('exit 1\n') : this.replyTo(id)).catch(
      (error: unknown) => {
        this.fatal ??= { error };
        return 'exit 1\n';
      },
    );
    try {
      writeAtomically(path.join(this.dir, `${id}.reply`), reply);
    } catch (error) {
      this.fatal ??= { error };
    }
    wakeReader(path.join(this.dir, `${id}.ready`));
  }
}

/** Runs a target's `install.bash`, serving its calls until it ends. */
export async function runScript(step: StepOf<'script'>, run: ScriptHost): Promise<void> {
  const { context } = run;
  await context.provide(...prerequisitesOf(step.name));
  await context.host.reporter.activity(`Running the script of ${step.visit.target}`, () =>
    withScratch((dir) => new Bridge(step, run, dir).complete()),
  );
}
