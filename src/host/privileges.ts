import { TueError } from '../base/error.js';

import { canPrompt, failureOf, type Host, type Outcome, type RunOptions } from './process.js';
import { isRoot } from './user.js';

const RENEW_EVERY_MS = 60_000;
const NETWORK_VARIABLE = /^((https?|ftp|all|no)_proxy|SSL_CERT_(FILE|DIR))$/i;
/** These would make root load the user's code, or write into the user's folders. */
const NEVER_FOR_ROOT =
  /^(PATH|HOME|USER|LOGNAME|SHELL|TMPDIR|ENV|IFS|VIRTUAL_ENV|(LD_|BASH|XDG_|PYTHON|PERL|RUBY|GEM_).*)$/;
/** Exports the NAME=VALUE records at the start of its input, up to an empty record, and then becomes its arguments. */
const EXPORT_FROM_INPUT = `while IFS= read -r -d '' && [[ $REPLY ]]; do export -- "$REPLY"; done; exec -- "$@"`;

/** Runs single programs as root: directly where we are root, and otherwise through sudo, which is asked once. */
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

  /** `program` is what the user is told, where the command is a wrapper around it. */
  async attempt(
    command: readonly string[],
    options: RunOptions = {},
    program = command[0] ?? '',
  ): Promise<Outcome> {
    if (isRoot()) {
      const PATH = `${this.host.variables.PATH}:/usr/local/sbin:/usr/sbin:/sbin`;
      return this.host.attempt(command, { ...options, variables: { PATH, ...options.variables } });
    }
    await (this.granted ??= this.ask(program));
    const variables = { ...this.host.variables, ...options.variables };
    // By name, since values on the command line, such as a proxy's password, can be read by every user.
    const kept = Object.keys(variables).filter(
      (name) =>
        variables[name] !== undefined &&
        !NEVER_FOR_ROOT.test(name) &&
        (NETWORK_VARIABLE.test(name) ||
          this.exported.has(name) ||
          name in (options.variables ?? {})),
    );
    if (kept.length === 0) return this.sudo(['--', ...command], options);
    if (!(await (this.ignoresPreserveEnv ??= this.probePreserveEnv()))) {
      return this.sudo([`--preserve-env=${kept.join(',')}`, '--', ...command], options);
    }
    const records = kept.map((name) => `${name}=${variables[name]}\0`).join('');
    const input = Buffer.concat([Buffer.from(`${records}\0`), Buffer.from(options.input ?? '')]);
    // Without --norc, bash takes an input that is a socket for a remote login, and reads root's .bashrc.
    return this.sudo(['--', 'bash', '--norc', '-c', EXPORT_FROM_INPUT, 'bash', ...command], {
      ...options,
      input,
    });
  }

  private sudo(words: readonly string[], options: RunOptions): Promise<Outcome> {
    // sudo remembers the password by terminal, so it must stay on ours.
    return this.host.attempt(['sudo', '-n', '-H', ...words], { ...options, terminal: 'prompts' });
  }

  /** The sudo-rs of Debian 13 accepts --preserve-env and ignores it. A refusal by sudoers is different, and stands. */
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
    if ((await host.attempt(['sudo', '-n', 'true'], { terminal: 'prompts' })).status !== 0) {
      if (!canPrompt()) {
        throw new TueError(
          'privileges',
          `${program} needs root, and sudo cannot ask for a password without a terminal`,
          {
            hint: 'Run the command in a terminal, or allow sudo without a password.',
          },
        );
      }
      host.reporter.say(`${program} needs root; asking sudo, once for this run.`);
      const { status } = await host.reporter.lendTerminal(() =>
        host.attempt(['sudo', '-v'], { terminal: 'messages' }),
      );
      if (status !== 0) throw new TueError('privileges', `${program} needs root, and sudo refused`);
    }
    const renew = (): void =>
      void host.attempt(['sudo', '-n', '-v'], { terminal: 'prompts' }).catch(() => undefined);
    setInterval(renew, RENEW_EVERY_MS).unref();
  }
}
