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
import type { AptAhead } from './ahead.js';
import type { Attempt } from './attempt.js';
import { isInstalledOutside, requestWithin, takesBound } from './bounds.js';
import {
  unlessUnread,
  failedPackagesIn,
  halfConfiguredError,
  installFailure,
  refusedToRemove,
  rejectionsIn,
  suggestsStaleLists,
} from './complaints.js';
import { Guard } from './guard.js';
import { halfInstalled, identityOf, installedPackages, isPackageFile } from './installed.js';
import { PackageLists, type ListsView } from './lists.js';
import { installLocked } from './locked-install.js';
import { waitForLocks } from './locks.js';
import { missingPackages } from './missing.js';
import { OwnSources } from './own-sources.js';
import { AptPrograms } from './programs.js';
import { simulate } from './simulation.js';
import { Snapshots } from './snapshots.js';

const DPKG_JOURNAL = '/var/lib/dpkg/updates';

/** Requests, after the manifests' version bounds have been applied to them. */
interface BoundedRequests {
  /** What to ask of apt, in the order of the requests. A bound may turn `NAME` into `NAME=VERSION`. */
  aptRequests: string[];
  /** The requests whose bounds cannot be met. */
  rejections: Rejection[];
}

/** The machine's system packages. */
export class Apt {
  readonly programs: AptPrograms;
  readonly ownSources: OwnSources;
  readonly lists: PackageLists;
  readonly guard: Guard;
  /** Set while a run may download packages before their batch. */
  ahead?: AptAhead;
  private snapshots?: Snapshots;
  private nativeArchitecture?: Promise<string>;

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
      const message = 'system packages need apt and dpkg, and this machine does not have them';
      throw new TueError('package', message);
    }
    const missing = new Set(await missingPackages(this.programs, requests));
    for (const [name, bounds] of this.requirements.boundsOn('system')) {
      if (!requests.includes(name) || !takesBound(name)) continue;
      if (await isInstalledOutside(jointBound(bounds), name, this.programs)) missing.add(name);
    }
    return requests.filter((request) => missing.has(request));
  }

  architecture(): Promise<string> {
    this.nativeArchitecture ??= ask(this.host, ['dpkg', '--print-architecture'], {
      reads: /^$/,
      restsOn: () => ['/var/lib/dpkg/arch'],
    }).then((stdout) => stdout.trim());
    return this.nativeArchitecture;
  }

  sourcesChanged(): void {
    this.lists.sourcesChanged();
  }

  /** Finishes what a killed dpkg has left half done. */
  async repair(): Promise<void> {
    await waitForLocks(this.host.reporter);
    const { unfinished } = await installedPackages(this.host);
    const wasInterrupted = unfinished || listDirectory(DPKG_JOURNAL).length > 0;
    if (!wasInterrupted) return;
    await this.host.reporter.activity('Repairing an interrupted dpkg run', async () => {
      await this.programs.dpkg(['--configure', '--pending']);
      await this.reinstallHalfInstalled();
      await this.programs.aptGet('install', ['--yes', '--fix-broken', '--no-remove']);
    });
  }

  /** Removes packages, and keeps their configuration files. */
  async remove(names: readonly string[]): Promise<void> {
    const outcome = await this.programs.aptGet('remove', ['--yes', '--', ...names]);
    if (outcome.status !== 0) {
      throw new TueError('package', 'apt-get remove failed', { output: lastWords(outcome) });
    }
  }

  /** A request is a package's name, or the absolute path of a `.deb` file. */
  async install(requests: readonly string[]): Promise<Rejection[]> {
    const folder = this.requirements.locked?.folders?.system;
    if (folder !== undefined) await this.lists.useOnly(folder);
    await this.lists.updateIfStale();
    await this.reinstallHalfInstalled();
    let attempt = await this.tryInstall(requests);
    if (attempt.mayBeStale && folder === undefined) {
      refuseOffline(this.host, `installing ${someOf(requests)}`);
    }
    if (attempt.mayBeStale && this.lists.couldBeNewer()) {
      await this.lists.update();
      attempt = await this.tryInstall(requests);
    }
    // A vendor's package may have brought a source file of its own.
    await this.ownSources.yieldToRivals();
    if (attempt.failure) throw attempt.failure;
    return attempt.rejections;
  }

  /** The requests that an installation from these lists would reject. Changes nothing. */
  async foresee(requests: readonly string[], view: ListsView): Promise<Rejection[]> {
    const { aptRequests, rejections } = await this.withinBounds(requests, view);
    const simulation = await simulate(this.programs, aptRequests, view.options);
    const foreseen =
      simulation.outcome.status === 0
        ? await this.guard.judge(aptRequests, simulation, view.options)
        : rejectionsIn(simulation.outcome, aptRequests, view.unread);
    return [...rejections, ...withCallersNames(foreseen, aptRequests, requests)];
  }

  private async reinstallHalfInstalled(): Promise<void> {
    await waitForLocks(this.host.reporter);
    const names = await halfInstalled(this.host);
    if (names.length === 0) return;
    const flags = ['--yes', '--reinstall', '--fix-broken', '--no-remove'];
    await this.programs.aptGet('install', [...flags, '--', ...names]);
  }

  private async withinBounds(
    requests: readonly string[],
    { options, unread }: ListsView,
  ): Promise<BoundedRequests> {
    const bounds = this.requirements.boundsOn('system');
    const mayDowngrade = this.requirements.mayBreak;
    const aptRequests: string[] = [];
    const rejections: Rejection[] = [];
    for (const name of requests) {
      const requirements = takesBound(name) ? bounds.get(name) : undefined;
      const request = requirements
        ? await requestWithin({ name, requirements, mayDowngrade }, this.programs, options)
        : name;
      if (request instanceof TueError) {
        rejections.push({ name, error: unlessUnread(request, name, unread) });
        aptRequests.push(name);
      } else {
        aptRequests.push(request);
      }
    }
    return { aptRequests, rejections };
  }

  private async tryInstall(requests: readonly string[]): Promise<Attempt> {
    const machineLists = { options: [], unread: this.lists.unread };
    const { aptRequests, rejections } = await this.withinBounds(requests, machineLists);
    if (rejections.length > 0) return { rejections, mayBeStale: true };
    const attempt = await this.installAsLocked(aptRequests);
    return { ...attempt, rejections: withCallersNames(attempt.rejections, aptRequests, requests) };
  }

  /** Outside a sync, apt chooses the dependencies and their versions. */
  private async installAsLocked(requests: readonly string[]): Promise<Attempt> {
    const { locked } = this.requirements;
    if (!locked) return this.guardedInstall(requests);
    this.snapshots ??= new Snapshots(this.host, locked.date);
    return installLocked(requests, {
      locked,
      programs: this.programs,
      lists: this.lists,
      snapshots: this.snapshots,
      native: await this.architecture(),
      install: (all) => this.guardedInstall(all),
    });
  }

  /** apt first runs with removals forbidden, so the usual batch needs no simulation. */
  private async guardedInstall(requests: readonly string[]): Promise<Attempt> {
    const { unconfigured } = await installedPackages(this.host);
    const conclude = (outcome: Outcome): Promise<Attempt> =>
      this.attemptOf(outcome, requests, unconfigured);

    const canOnlyHarmByRemoval = !requests.some(couldDowngrade) && !this.guard.protectsVersions();
    if (canOnlyHarmByRemoval) {
      const outcome = await this.aptInstall(requests, { mayRemove: false });
      if (!refusedToRemove(outcome)) return conclude(outcome);
    }
    const simulation = await simulate(this.programs, requests);
    if (simulation.outcome.status !== 0) {
      return conclude(await this.aptInstall(requests, { mayRemove: false }));
    }
    const rejections = await this.guard.judge(requests, simulation);
    if (rejections.length > 0) return { rejections };
    return conclude(await this.aptInstall(requests, { mayRemove: simulation.removals.size > 0 }));
  }

  private async aptInstall(
    requests: readonly string[],
    { mayRemove }: { mayRemove: boolean },
  ): Promise<Outcome> {
    const flags = ['--yes'];
    if (requests.some(couldDowngrade)) flags.push('--allow-downgrades');
    if (!mayRemove) flags.push('--no-remove');
    await this.ahead?.handOver(requests, flags);
    return this.programs.aptGet('install', [...flags, '--', ...requests]);
  }

  /** Reads from the outcome of `apt-get install` what, if anything, is to blame. */
  private async attemptOf(
    outcome: Outcome,
    requests: readonly string[],
    unconfiguredBefore: readonly string[],
  ): Promise<Attempt> {
    if (outcome.status === 0) return { rejections: [] };
    const rejections = rejectionsIn(outcome, requests, this.lists.unread);
    if (rejections.length > 0) return { rejections, mayBeStale: true };

    const failure = installFailure(outcome, this.lists.unread);
    const failed = failedPackagesIn(outcome);
    if (failed.length === 0) {
      return { rejections: [], failure, mayBeStale: suggestsStaleLists(outcome) };
    }
    const culprits = requests.filter((request) => failed.includes(identityOf(request)));
    if (culprits.length > 0) {
      return { rejections: culprits.map((name) => ({ name, error: failure })) };
    }
    const wereBrokenBefore = failed.every((name) => unconfiguredBefore.includes(name));
    if (!wereBrokenBefore) return { rejections: [], failure };
    return this.rejectIfMissing(requests, halfConfiguredError(failed, failure.context.output));
  }

  /** apt may have installed every request despite the error. Then the error is only a warning. */
  private async rejectIfMissing(requests: readonly string[], error: TueError): Promise<Attempt> {
    const missing = await this.missing(requests.filter((request) => !isPackageFile(request)));
    if (missing.length === 0) this.host.reporter.warn(`${error.message}. ${error.context.hint}`);
    return { rejections: missing.map((name) => ({ name, error })) };
  }
}

/** A named version or release, or a package file, may be older than what is installed. */
function couldDowngrade(request: string): boolean {
  return /[=/]/.test(request);
}

/** Renames each rejection from what apt was asked to what the caller asked. */
function withCallersNames(
  rejections: readonly Rejection[],
  aptRequests: readonly string[],
  requests: readonly string[],
): Rejection[] {
  return rejections.map(({ name, error }) => ({
    name: requests[aptRequests.indexOf(name)] ?? name,
    error,
  }));
}
