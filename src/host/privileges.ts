import { TueError } from '../base/error.js';
import { failureOf, type Outcome } from './outcome.js';
import { canPrompt, type Host } from './process.js';
import type { RunOptions } from './run-options.js';
import { isRoot } from './user.js';

const RENEW_EVERY_MS = 60_000;
const NETWORK_VARIABLE = /^((https?|ftp|all|no)_proxy|SSL_CERT_(FILE|DIR))$/i;
/** These would make root load the user's code, or write into the user's folders. */
const NEVER_FOR_ROOT =
  /^(PATH|HOME|USER|LOGNAME|SHELL|TMPDIR|ENV|IFS|VIRTUAL_ENV|(LD_|BASH|XDG_|PYTHON|PERL|RUBY|GEM_).*)$/;
/** A script that exports NAME=VALUE records from stdin, up to an empty one, and runs its arguments. */
const EXPORT_FROM_INPUT = `while IFS= read -r -d '' && [[ $REPLY ]]; do export -- "$REPLY"; done; exec -- "$@"`;

/** Runs single programs as root: directly when we are root, and otherwise through sudo. */
export class Privileges {
  private granted?: Promise<void>;
  private ignoresPreserveEnv?: Promise<boolean>;
  /** Variables that scripts have exported, which sudo would drop. */
  readonly exported = new Set<string>();

  constructor(private readonly host: Host) {}

  async run(command: readonly string[], options: RunOptions = {}): Promise<Outcome> {
    const outcome = await this.attempt(command, options);
    if (outcome.status !== 0) throw failureOf(command, outcome);
    return outcome;
  }

  /** `program` is the name for messages, when the command is only a wrapper around that program. */
  async attempt(
    command: readonly string[],
    options: RunOptions = {},
    program = command[0] ?? '',
  ): Promise<Outcome> {
    if (isRoot()) {
      const PATH = `${this.host.variables.PATH}:/usr/local/sbin:/usr/sbin:/sbin`;
      return this.host.attempt(command, { ...options, variables: { PATH, ...options.variables } });
    }
    this.granted ??= this.ask(program);
    await this.granted;
    const variables = { ...this.host.variables, ...options.variables };
    const kept = Object.keys(variables).filter(
      (name) => variables[name] !== undefined && this.isForRoot(name, options),
    );
    if (kept.length === 0) return this.sudo(['--', ...command], options);

    // Values stay off the command line, where every user could read a proxy's password.
    this.ignoresPreserveEnv ??= this.probePreserveEnv();
    if (!(await this.ignoresPreserveEnv)) {
      return this.sudo([`--preserve-env=${kept.join(',')}`, '--', ...command], options);
    }
    const records = kept.map((name) => `${name}=${variables[name]}\0`).join('');
    const input = Buffer.concat([Buffer.from(`${records}\0`), Buffer.from(options.input ?? '')]);
    // Without --norc, bash takes an input that is a socket for a remote login, and reads root's .bashrc.
    const wrapper = ['bash', '--norc', '-c', EXPORT_FROM_INPUT, 'bash'];
    return this.sudo(['--', ...wrapper, ...command], { ...options, input });
  }

  private isForRoot(name: string, { variables = {} }: RunOptions): boolean {
    if (NEVER_FOR_ROOT.test(name)) return false;
    return NETWORK_VARIABLE.test(name) || this.exported.has(name) || name in variables;
  }

  private sudo(words: readonly string[], options: RunOptions): Promise<Outcome> {
    // sudo remembers the password by terminal, so sudo must keep our terminal.
    return this.host.attempt(['sudo', '-n', '-H', ...words], { ...options, terminal: 'prompts' });
  }

  /** The sudo-rs of Debian 13 accepts --preserve-env and ignores it. A refusal by sudoers is respected. */
  private async probePreserveEnv(): Promise<boolean> {
    const probe = ['--preserve-env=TUE_PROBE', '--', 'sh', '-c', 'echo "${TUE_PROBE:-lost}"'];
    const { status, stdout } = await this.sudo(probe, { variables: { TUE_PROBE: 'kept' } });
    return status === 0 && stdout.trim() === 'lost';
  }

  private async ask(program: string): Promise<void> {
    const { host } = this;
    if (!host.which('sudo')) {
      throw new TueError('privileges', `${program} needs root, and sudo is not installed`, {
        hint: 'Ask an administrator to install sudo and to let you use it.',
      });
    }
    const { status } = await host.attempt(['sudo', '-n', 'true'], { terminal: 'prompts' });
    if (status !== 0) await this.askPassword(program);
    const renew = (): void => {
      host.attempt(['sudo', '-n', '-v'], { terminal: 'prompts' }).catch(() => undefined);
    };
    setInterval(renew, RENEW_EVERY_MS).unref();
  }

  private async askPassword(program: string): Promise<void> {
    const { host } = this;
    if (!canPrompt()) {
      const message = `${program} needs root, and sudo cannot ask for a password without a terminal`;
      throw new TueError('privileges', message, {
        hint: 'Run the command in a terminal, or allow sudo without a password.',
      });
    }
    host.reporter.say(`${program} needs root; asking sudo, once for this run.`);
    const { status } = await host.reporter.lendTerminal(() =>
      host.attempt(['sudo', '-v'], { terminal: 'messages' }),
    );
    if (status !== 0) throw new TueError('privileges', `${program} needs root, and sudo refused`);
  }
}
