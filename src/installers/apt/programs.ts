import { isInterrupted, onInterrupt, pause } from '../../host/interrupt.js';
import { packageFile } from '../../host/paths.js';
import type { Privileges } from '../../host/privileges.js';
import { PLAIN_LOCALE, type Host, type Outcome } from '../../host/process.js';
import { stallTimeout } from '../../host/stall.js';
import { LOCK_POLL_MS, waitForLocks } from './locks.js';
import {
  plainOutcome,
  progressIn,
  STATUS_SETTING,
  WITH_STATUS_ON_STDOUT,
  withoutStatusLines,
  type AptProgress,
} from './progress.js';

const UNATTENDED = {
  ...PLAIN_LOCALE,
  DEBIAN_FRONTEND: 'noninteractive',
  APT_LISTCHANGES_FRONTEND: 'none',
  NEEDRESTART_SUSPEND: '1',
  UCF_FORCE_CONFFOLD: '1',
};

const OPTIONS = asOptions([
  // Otherwise a name with a dot or a plus that does not exist is read as a regular expression.
  'APT::Cmd::Pattern-Only=true',
  'APT::Get::AutomaticRemove=false',
  'Dpkg::Use-Pty=0',
  // Each call, even a simulation, would compress a list of all packages into eipp.log.xz, for apt's own developers.
  'Dir::Log::Planner=',
  // See shell/shield.sh.
  'DPkg::Pre-Invoke::=kill -USR1 $TUE_SHIELD || true',
  // A configuration file that the user has edited stays.
  'Dpkg::Options::=--force-confdef',
  'Dpkg::Options::=--force-confold',
]);

const LOCKED = /Could not get lock|lock was locked by another process|is locked by another process/;

export function asOptions(settings: readonly string[]): string[] {
  return settings.flatMap((setting) => ['-o', setting]);
}

/** Runs apt-get, apt-cache and dpkg so that none of them asks a question. */
export class AptPrograms {
  /** Set where apt installs only from a folder on this machine: the options that make it do so. */
  folderOptions?: readonly string[];
  private moreOptions: readonly string[] = [];
  private showProgress?: (progress?: AptProgress) => void;

  constructor(
    readonly host: Host,
    private readonly privileges: Privileges,
  ) {}

  /** During the work, `show` gets apt's progress. It is called without progress when apt ends. */
  async withProgress<Result>(
    show: (progress?: AptProgress) => void,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const outer = this.showProgress;
    this.showProgress = show;
    try {
      return await work();
    } finally {
      this.showProgress = outer;
    }
  }

  /** During the work, every call of apt-get and apt-cache gets these options too. */
  async withOptions<Result>(
    options: readonly string[],
    work: () => Promise<Result>,
  ): Promise<Result> {
    const outer = this.moreOptions;
    this.moreOptions = [...outer, ...options];
    try {
      return await work();
    } finally {
      this.moreOptions = outer;
    }
  }

  /** Waits until apt's locks are free, then runs as root a program that takes them. */
  async locked(command: readonly string[]): Promise<Outcome> {
    const { reporter } = this.host;
    for (;;) {
      await waitForLocks(reporter);
      const outcome = await this.shielded(command);
      const lostRaceForLock = outcome.status !== 0 && LOCKED.test(outcome.stderr);
      if (!lostRaceForLock) return outcome;
      await reporter.activity('Waiting for another package manager to finish', () =>
        pause(4 * LOCK_POLL_MS),
      );
    }
  }

  dpkg(args: readonly string[]): Promise<Outcome> {
    return this.locked(['dpkg', '--force-confdef', '--force-confold', ...args]);
  }

  async aptGet(verb: string, args: readonly string[] = []): Promise<Outcome> {
    const status = verb === 'update' ? [] : asOptions([STATUS_SETTING]);
    const options = ['--quiet', ...status, ...this.options(), ...this.networkFlags()];
    const command = ['apt-get', verb, ...options, ...args];
    const outcome = await this.locked(command);
    if (!outcome.stderr.includes('dpkg was interrupted')) return outcome;
    this.host.reporter.info('an earlier dpkg run was interrupted; finishing it first');
    await this.dpkg(['--configure', '--pending']);
    return this.locked(command);
  }

  /** apt keeps its own timeout for a stalled connection, unless the user has set TUE_ENV_STALL_TIMEOUT. */
  networkFlags(): string[] {
    const { offline, variables } = this.host;
    // apt also counts the reading of a local file as a download.
    if (this.folderOptions) return [];
    if (offline) return ['--no-download'];
    if (!variables.TUE_ENV_STALL_TIMEOUT) return [];
    const seconds = stallTimeout(variables);
    const methods = ['http', 'https', 'ftp'];
    return asOptions(methods.map((method) => `Acquire::${method}::Timeout=${seconds}`));
  }

  /** A call that changes nothing on the machine, and so needs no privileges. */
  query(program: 'apt-get' | 'apt-cache', args: readonly string[], cwd?: string): Promise<Outcome> {
    return this.host.attempt(this.queryCommand(program, args), { variables: PLAIN_LOCALE, cwd });
  }

  queryCommand(program: 'apt-get' | 'apt-cache', args: readonly string[]): string[] {
    return [program, ...args.slice(0, 1), ...this.options(), ...args.slice(1)];
  }

  private options(): string[] {
    return [...OPTIONS, ...(this.folderOptions ?? []), ...this.moreOptions];
  }

  /** Ctrl-C ends only an apt-get that is still downloading. Otherwise the user is told of the wait. */
  private async shielded(command: readonly string[]): Promise<Outcome> {
    const { reporter } = this.host;
    const [program] = command;
    let mustFinish = program !== 'apt-get';
    let isExplained = false;
    const explainWait = (): void => {
      if (isExplained || !mustFinish || !isInterrupted()) return;
      isExplained = true;
      const running = program === 'apt-get' ? 'dpkg' : program;
      reporter.say(`Waiting for ${running} to finish, because it is not safe to stop it halfway.`);
    };
    const onLine = (line: string): void => {
      const text = withoutStatusLines(line);
      if (text !== '') reporter.detail(text);
      const progress = progressIn(line);
      if (!progress) return;
      this.showProgress?.(progress);
      if (progress.phase === 'dpkg') mustFinish = true;
      explainWait();
    };

    const wrapper = command.includes(STATUS_SETTING) ? WITH_STATUS_ON_STDOUT : [];
    const whole = [...wrapper, 'sh', packageFile('shell/shield.sh'), ...command];
    const options = { variables: UNATTENDED, onLine, onInterrupt: 'ask' } as const;
    const unsubscribe = onInterrupt(explainWait);
    try {
      return plainOutcome(await this.privileges.attempt(whole, options, program));
    } finally {
      unsubscribe();
      this.showProgress?.();
    }
  }
}
