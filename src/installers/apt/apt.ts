import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { refuseOffline } from '../../host/download.js';
import { listDirectory } from '../../host/files.js';
import { pause } from '../../host/interrupt.js';
import { ask } from '../../host/memo.js';
import { packageFile } from '../../host/paths.js';
import type { Privileges } from '../../host/privileges.js';
import { lastWords, PLAIN_LOCALE, type Host, type Outcome } from '../../host/process.js';
import type { Rejection } from '../installer.js';
import { rejectionsIn } from './complaints.js';
import { listsAreFresh, markListsFresh, markListsStale } from './freshness.js';
import { halfInstalled, installedPackages, isInstalled } from './installed.js';
import { LOCK_POLL_MS, waitForLocks } from './locks.js';

const UNATTENDED = {
  ...PLAIN_LOCALE,
  DEBIAN_FRONTEND: 'noninteractive',
  APT_LISTCHANGES_FRONTEND: 'none',
  NEEDRESTART_SUSPEND: '1',
  UCF_FORCE_CONFFOLD: '1',
};

const OPTIONS = [
  // Otherwise a name with a dot or a plus that does not exist is read as a regular expression.
  'APT::Cmd::Pattern-Only=true',
  'Dpkg::Use-Pty=0',
  // See shell/shield.sh.
  'DPkg::Pre-Invoke::=kill -USR1 $TUE_SHIELD || true',
  // A configuration file that the user has edited stays.
  'Dpkg::Options::=--force-confdef',
  'Dpkg::Options::=--force-confold',
].flatMap((option) => ['-o', option]);

const CONFIGURE_PENDING = ['dpkg', '--force-confdef', '--force-confold', '--configure', '--pending'];

const LOCKED = /Could not get lock|lock was locked by another process|is locked by another process/;

/** apt and dpkg, run unattended. */
export class Apt {
  private updatedInThisRun = false;
  private native?: Promise<string>;

  constructor(
    private readonly host: Host,
    private readonly privileges: Privileges,
  ) {}

  /** A virtual package counts as installed when a provider is; a real one only when it is itself. */
  async missing(requests: readonly string[]): Promise<string[]> {
    if (!this.host.which('dpkg-query')) {
      throw new TueError('package', 'system packages need apt and dpkg, and this machine does not have them');
    }
    const installed = await installedPackages(this.host);
    const absent = requests.filter((request) => !isInstalled(request, installed));
    const provided = absent.filter((request) => installed.provided.has(request));
    if (provided.length === 0) return absent;
    const { stdout } = await this.host.attempt(['apt-cache', ...OPTIONS, 'policy', '--', ...provided], {
      variables: PLAIN_LOCALE,
    });
    const real = new Set([...stdout.matchAll(/^(\S+):\n.*\n {2}Candidate: [^(]/gm)].map(([, name]) => name));
    return absent.filter((request) => !installed.provided.has(request) || real.has(request));
  }

  architecture(): Promise<string> {
    return (this.native ??= ask(this.host, ['dpkg', '--print-architecture'], {
      reads: /^$/,
      restsOn: () => ['/var/lib/dpkg/arch'],
    }).then((stdout) => stdout.trim()));
  }

  /** Finishes what a killed dpkg has left half done. */
  async repair(): Promise<void> {
    await waitForLocks(this.host.reporter);
    if (!(await installedPackages(this.host)).unfinished && listDirectory('/var/lib/dpkg/updates').length === 0) return;
    await this.host.reporter.activity('Repairing an interrupted dpkg run', async () => {
      await this.locked(CONFIGURE_PENDING);
      await this.reinstallHalfInstalled();
      await this.aptGet(['install', '--yes', '--fix-broken', '--no-remove']);
    });
  }

  private async reinstallHalfInstalled(): Promise<void> {
    await waitForLocks(this.host.reporter);
    const names = await halfInstalled(this.host);
    if (names.length > 0)
      await this.aptGet(['install', '--yes', '--reinstall', '--fix-broken', '--no-remove', '--', ...names]);
  }

  /** Configuration files stay. */
  async remove(names: readonly string[]): Promise<void> {
    const outcome = await this.aptGet(['remove', '--yes', '-o', 'APT::Get::AutomaticRemove=false', '--', ...names]);
    if (outcome.status !== 0) throw new TueError('package', 'apt-get remove failed', { output: lastWords(outcome) });
  }

  sourcesChanged(): void {
    this.updatedInThisRun = false;
    markListsStale();
  }

  async install(requests: readonly string[]): Promise<Rejection[]> {
    if (!listsAreFresh() && !this.updatedInThisRun) await this.update();
    await this.reinstallHalfInstalled();
    // To reach a named version apt may go back, but not remove anything.
    const exact = requests.some((request) => request.includes('=')) ? ['--allow-downgrades', '--no-remove'] : [];
    const outcome = await this.aptGet(['install', '--yes', ...exact, '--', ...requests]);
    if (outcome.status === 0) return [];
    refuseOffline(this.host, `installing ${someOf(requests)}`);
    const rejections = rejectionsIn(`${outcome.stdout}\n${outcome.stderr}`, requests);
    if (!this.updatedInThisRun && (rejections.length > 0 || outcome.stderr.includes('Failed to fetch'))) {
      // The lists of this boot may be older than the archive.
      await this.update();
      return this.install(requests);
    }
    if (rejections.length > 0) return rejections;
    const unmet = /^The following packages have unmet dependencies:\n( .*\n)+/m.exec(outcome.stdout)?.[0] ?? '';
    throw new TueError('package', 'apt-get install failed', { output: unmet + lastWords(outcome) });
  }

  /** Installs a package file, then the dependencies that dpkg found wanting. */
  async installFile(file: string): Promise<Outcome> {
    const outcome = await this.locked(['dpkg', '--force-confdef', '--force-confold', '--install', '--', file]);
    if (outcome.status === 0) return outcome;
    if (!listsAreFresh()) await this.update();
    await this.aptGet(['install', '--yes', '--fix-broken']);
    return outcome;
  }

  /** Runs a program that takes apt's locks, as root, when they are free. */
  async locked(command: readonly string[]): Promise<Outcome> {
    const shielded = ['sh', packageFile('shell/shield.sh'), ...command];
    for (;;) {
      await waitForLocks(this.host.reporter);
      const outcome = await this.privileges.attempt(
        shielded,
        { variables: UNATTENDED, show: 'progress', onInterrupt: 'ask' },
        command[0],
      );
      if (outcome.status === 0 || !LOCKED.test(outcome.stderr)) return outcome;
      await this.host.reporter.activity('Waiting for another package manager to finish', () => pause(4 * LOCK_POLL_MS));
    }
  }

  private async aptGet(args: readonly string[]): Promise<Outcome> {
    const command = [
      'apt-get',
      ...args.slice(0, 1),
      '--quiet',
      ...OPTIONS,
      ...(this.host.offline ? ['--no-download'] : []),
      ...args.slice(1),
    ];
    const outcome = await this.locked(command);
    if (!outcome.stderr.includes('dpkg was interrupted')) return outcome;
    this.host.reporter.info('an earlier dpkg run was interrupted; finishing it first');
    await this.locked(CONFIGURE_PENDING);
    return this.locked(command);
  }

  /** One broken archive of the user's should not stop packages that come from the others. */
  private async update(): Promise<void> {
    if (this.host.offline) return;
    const outcome = await this.aptGet(['update']);
    this.updatedInThisRun = true;
    if (outcome.status === 0 && !outcome.stderr.includes('Failed to fetch')) markListsFresh();
    else this.host.reporter.warn(`apt-get update did not read every archive:\n${lastWords(outcome, 6)}`);
  }
}
