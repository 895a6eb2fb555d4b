import { TueError } from '../base/error.js';

import { canPrompt, failureOf, type Host, type Outcome, type RunOptions } from './process.js';
import { isRoot } from './user.js';

const RENEW_EVERY_MS = 60_000;
const NETWORK_VARIABLE = /^((https?|ftp|all|no)_proxy|SSL_CERT_(FILE|DIR))$/i;
/** These would make root load the user's code, or write into the user's folders. */
const NEVER_FOR_ROOT =
  /^(PATH|HOME|USER|LOGNAME|SHELL|TMPDIR|ENV|IFS|VIRTUAL_ENV|(LD_|BASH|XDG_|PYTHON|PERL|RUBY|GEM_).*)$/;

/** Runs single programs as root: directly where we are root, and otherwise through sudo, which is asked once. */
export class Privileges {
  private granted?: Promise<void>;
  /** Variables that scripts have exported, which sudo would drop. */
  readonly exported = new Set<string>();

  constructor(private readonly host: Host) {}

  async run(command: readonly string[], options: RunOptions = {}): Promise<Outcome> {
    const outcome = await this.attempt(command, options);
    if (outcome.status !== 0) throw failureOf(command, outcome);
    return outcome;
  }

  /** `program` is what the user is told, where the command is a wrapper around it. */
  async attempt(command: readonly string[], options: RunOptions = {}, program = command[0] ?? ''): Promise<Outcome> {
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
        (NETWORK_VARIABLE.test(name) || this.exported.has(name) || name in (options.variables ?? {})),
    );
    const preserve = kept.length > 0 ? [`--preserve-env=${kept.join(',')}`] : [];
    // sudo remembers the password by terminal, so it must stay on ours.
    return this.host.attempt(['sudo', '-n', '-H', ...preserve, '--', ...command], { ...options, terminal: 'prompts' });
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
      const { status } = await host.reporter.lendTerminal(() => host.attempt(['sudo', '-v'], { terminal: 'messages' }));
      if (status !== 0) throw new TueError('privileges', `${program} needs root, and sudo refused`);
    }
    const renew = (): void => void host.attempt(['sudo', '-n', '-v'], { terminal: 'prompts' }).catch(() => undefined);
    setInterval(renew, RENEW_EVERY_MS).unref();
  }
}
