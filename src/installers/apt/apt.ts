import { TueError } from '../../base/error.js';
import { someOf } from '../../base/text.js';
import { refuseOffline } from '../../host/download.js';
import { listDirectory } from '../../host/files.js';
import { ask } from '../../host/memo.js';
import type { Privileges } from '../../host/privileges.js';
import { lastWords, type Host, type Outcome } from '../../host/process.js';
import type { SystemFiles } from '../../host/system-files.js';
import type { Rejection } from '../rejection.js';
import { jointBound, type Requirements } from '../requirements.js';
import { isInstalledOutside, requestWithin, takesBound } from './bounds.js';
import {
  failedPackagesIn,
  halfConfiguredError,
  installFailure,
  rejectionsIn,
  unlessUnread,
} from './complaints.js';
import { Guard } from './guard.js';
import { halfInstalled, identityOf, installedPackages } from './installed.js';
import { PackageLists, type ListsView } from './lists.js';
import { waitForLocks } from './locks.js';
import { missingPackages } from './missing.js';
import { OwnSources } from './own-sources.js';
import { AptPrograms } from './programs.js';
import { simulate } from './simulation.js';

const REMOVAL_REFUSED = 'Packages need to be removed but remove is disabled';

/** How one try at an installation ended. */
interface Attempt {
  rejections: Rejection[];
  /** A failure that no single request is to blame for. */
  failure?: TueError;
  /** Whether newer package lists could mend it. */
  mayBeStale?: boolean;
}

/** The machine's system packages. */
export class Apt {
  readonly programs: AptPrograms;
  readonly ownSources: OwnSources;
  readonly lists: PackageLists;
  readonly guard: Guard;
  private native?: Promise<string>;

  constructor(
    private readonly host: Host,
    privileges: Privileges,
    files: SystemFiles,
    private readonly requirements: Requirements,
  ) {
    this.programs = new AptPrograms(host, privileges);
    this.ownSources = new OwnSources(host, files, requirements);
    this.lists = new PackageLists(this.programs, this.ownSources);
    this.guard = new Guard(this.programs, requirements);
  }

  /** The requests that are not installed, or installed at a version outside a manifest's bound. */
  async missing(requests: readonly string[]): Promise<string[]> {
    if (!this.host.which('dpkg-query')) {
      throw new TueError(
        'package',
        'system packages need apt and dpkg, and this machine does not have them',
      );
    }
    const missing = new Set(await missingPackages(this.programs, requests));
    for (const [name, bounds] of this.requirements.boundsOn('system')) {
      if (!requests.includes(name) || !takesBound(name)) continue;
      if (await isInstalledOutside(jointBound(bounds), name, this.programs)) missing.add(name);
    }
    return requests.filter((request) => missing.has(request));
  }

  architecture(): Promise<string> {
    return (this.native ??= ask(this.host, ['dpkg', '--print-architecture'], {
      reads: /^$/,
      restsOn: () => ['/var/lib/dpkg/arch'],
    }).then((stdout) => stdout.trim()));
  }

  sourcesChanged(): void {
    this.lists.sourcesChanged();
  }

  /** Finishes what a killed dpkg has left half done. */
  async repair(): Promise<void> {
    await waitForLocks(this.host.reporter);
    if (
      !(await installedPackages(this.host)).unfinished &&
      listDirectory('/var/lib/dpkg/updates').length === 0
    )
      return;
    await this.host.reporter.activity('Repairing an interrupted dpkg run', async () => {
      await this.programs.dpkg(['--configure', '--pending']);
      await this.reinstallHalfInstalled();
      await this.programs.aptGet('install', ['--yes', '--fix-broken', '--no-remove']);
    });
  }

  /** Configuration files stay. */
  async remove(names: readonly string[]): Promise<void> {
    const outcome = await this.programs.aptGet('remove', ['--yes', '--', ...names]);
    if (outcome.status !== 0)
      throw new TueError('package', 'apt-get remove failed', { output: lastWords(outcome) });
  }

  /** A request is a package's name, or the absolute path of a `.deb` file. */
  async install(requests: readonly string[]): Promise<Rejection[]> {
    await this.lists.updateIfStale();
    await this.reinstallHalfInstalled();
    let attempt = await this.tryInstall(requests);
    if (attempt.mayBeStale) refuseOffline(this.host, `installing ${someOf(requests)}`);
    if (attempt.mayBeStale && !this.lists.areNew()) {
      await this.lists.update();
      attempt = await this.tryInstall(requests);
    }
    // A vendor's package may have brought a source file of its own.
    await this.ownSources.yieldToRivals();
    if (attempt.failure) throw attempt.failure;
    return attempt.rejections;
  }

  /** The requests that an installation would turn down, going by these lists. Changes nothing. */
  async foresee(requests: readonly string[], view: ListsView): Promise<Rejection[]> {
    const { wanted, rejections } = await this.withinBounds(requests, view);
    const simulation = await simulate(this.programs, wanted, view.options);
    const found =
      simulation.outcome.status === 0
        ? await this.guard.judge(wanted, simulation, view.options)
        : rejectionsIn(simulation.outcome, wanted, view.unread);
    return [...rejections, ...asRequested(found, wanted, requests)];
  }

  private async reinstallHalfInstalled(): Promise<void> {
    await waitForLocks(this.host.reporter);
    const names = await halfInstalled(this.host);
    if (names.length === 0) return;
    await this.programs.aptGet('install', [
      '--yes',
      '--reinstall',
      '--fix-broken',
      '--no-remove',
      '--',
      ...names,
    ]);
  }

  /** For each request in turn, what to ask of apt so that the manifests' bounds are met. */
  private async withinBounds(
    requests: readonly string[],
    { options, unread }: ListsView,
  ): Promise<{ wanted: string[]; rejections: Rejection[] }> {
    const bounds = this.requirements.boundsOn('system');
    const wanted: string[] = [];
    const rejections: Rejection[] = [];
    for (const name of requests) {
      const requirements = takesBound(name) ? bounds.get(name) : undefined;
      const mayDowngrade = this.requirements.mayBreak;
      const request =
        requirements &&
        (await requestWithin({ name, requirements, mayDowngrade }, this.programs, options));
      if (request instanceof TueError)
        rejections.push({ name, error: unlessUnread(request, name, unread) });
      wanted.push(typeof request === 'string' ? request : name);
    }
    return { wanted, rejections };
  }

  private async tryInstall(requests: readonly string[]): Promise<Attempt> {
    const { wanted, rejections } = await this.withinBounds(requests, {
      options: [],
      unread: this.lists.unread,
    });
    if (rejections.length > 0) return { rejections, mayBeStale: true };
    const { unconfigured } = await installedPackages(this.host);
    const result = await this.guardedInstall(wanted);
    if (Array.isArray(result)) return { rejections: asRequested(result, wanted, requests) };
    if (result.status === 0) return { rejections: [] };
    const attempt = await this.explain(result, wanted, unconfigured);
    return { ...attempt, rejections: asRequested(attempt.rejections, wanted, requests) };
  }

  /** apt first runs with removals forbidden, so the usual batch needs no simulation. */
  private async guardedInstall(requests: readonly string[]): Promise<Outcome | Rejection[]> {
    // A named version or release, or a package file, may be older than what is installed.
    const mayGoBack = requests.some((request) => /[=/]/.test(request));
    const install = (...flags: string[]): Promise<Outcome> =>
      this.programs.aptGet('install', [
        '--yes',
        ...(mayGoBack ? ['--allow-downgrades'] : []),
        ...flags,
        '--',
        ...requests,
      ]);
    if (!mayGoBack && !this.guard.protectsVersions()) {
      const outcome = await install('--no-remove');
      if (!outcome.stderr.includes(REMOVAL_REFUSED)) return outcome;
    }
    const simulation = await simulate(this.programs, requests);
    if (simulation.outcome.status !== 0) return install('--no-remove');
    const rejections = await this.guard.judge(requests, simulation);
    if (rejections.length > 0) return rejections;
    return simulation.removals.size > 0 ? install() : install('--no-remove');
  }

  private async explain(
    outcome: Outcome,
    requests: readonly string[],
    unconfigured: string[],
  ): Promise<Attempt> {
    const rejections = rejectionsIn(outcome, requests, this.lists.unread);
    if (rejections.length > 0) return { rejections, mayBeStale: true };
    const failure = installFailure(outcome, this.lists.unread);
    const failed = failedPackagesIn(outcome);
    if (failed.length === 0) {
      const mayBeStale = /Failed to fetch|Unable to fetch|unmet dependencies/.test(
        outcome.stdout + outcome.stderr,
      );
      return { rejections: [], failure, mayBeStale };
    }
    const culprits = requests.filter((request) => failed.includes(identityOf(request)));
    if (culprits.length > 0)
      return { rejections: culprits.map((name) => ({ name, error: failure })) };
    if (!failed.every((name) => unconfigured.includes(name))) return { rejections: [], failure };

    const error = halfConfiguredError(failed, failure.context.output);
    const lacking = await this.missing(requests.filter((request) => !request.startsWith('/')));
    if (lacking.length === 0) this.host.reporter.warn(`${error.message}. ${error.context.hint}`);
    return { rejections: lacking.map((name) => ({ name, error })) };
  }
}

/** Rejections of what was asked of apt, under the names that the caller used. */
function asRequested(
  rejections: readonly Rejection[],
  wanted: readonly string[],
  requests: readonly string[],
): Rejection[] {
  return rejections.map(({ name, error }) => ({
    name: requests[wanted.indexOf(name)] ?? name,
    error,
  }));
}
