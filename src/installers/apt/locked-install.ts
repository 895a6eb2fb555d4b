// During a sync, apt gets each batch together with the locked versions of all that the batch needs.
import { TueError } from '../../base/error.js';
import { someOf, words } from '../../base/text.js';
import { withScratch } from '../../host/scratch.js';
import { UNSERVED_HINT } from '../locked-files.js';
import type { LockedSet } from '../locked-set.js';
import type { Rejection } from '../rejection.js';
import { hasSucceeded, type Attempt } from './attempt.js';
import { automaticPackages, plainIdentity } from './control.js';
import type { PackageGraph } from './graph.js';
import { identityOf, installedPackages, isPackageFile } from './installed.js';
import { LockedSupply, type SupplyMeans } from './locked-supply.js';
import { installedGraph } from './needed.js';
import { asOptions } from './programs.js';
import { withPlainIdentities } from './served.js';
import { simulate } from './simulation.js';
import { compareVersions } from './versions.js';

export interface LockedMeans extends Omit<SupplyMeans, 'scratch'> {
  locked: LockedSet;
  /** Installs exactly these requests, and does no harm. */
  install(requests: readonly string[]): Promise<Attempt>;
}

class LockedBatch {
  /** The requests, and the locked packages that apt turned out to touch for them. */
  private readonly roots: string[];
  /** What apt would install that the lock lacks, or has at another version. */
  private besides: string[] = [];

  constructor(
    private readonly requests: readonly string[],
    private readonly supply: LockedSupply,
    private readonly installed: PackageGraph,
    private readonly means: LockedMeans,
  ) {
    this.roots = requests.filter((request) => !isPackageFile(request));
  }

  async install(): Promise<Attempt> {
    const { locked, programs, native } = this.means;
    await this.settle();
    for (const identity of this.toChange()) this.supply.verify(identity);
    const rejections = this.rejectionsForGone();
    if (rejections.length > 0) return { rejections };
    if (this.besides.length > 0 && this.isAllInLock()) {
      const message = `apt needs ${someOf(this.besides)}, which the lock does not have`;
      if (locked.strict) return { rejections: [], failure: new TueError('package', message) };
      programs.host.reporter.warn(message);
    }
    const automatic = automaticPackages(native);
    const attempt = await programs.withOptions(this.options(), () => this.attempt());
    const { versions } = await installedPackages(programs.host);
    this.reportDowngrades(versions);
    await this.markAutomatic(automatic, versions);
    return attempt.failure ? this.blamingHolds(attempt) : attempt;
  }

  /** apt's own error may name neither the hold nor the package. */
  private async blamingHolds(attempt: Attempt): Promise<Attempt> {
    const { stdout } = await this.means.programs.host.attempt(['apt-mark', 'showhold']);
    const held = this.toChange().filter((identity) => words(stdout).includes(identity));
    if (held.length === 0) return attempt;
    const wanted = someOf(held.map((identity) => this.exactly(identity)));
    const failure = new TueError(
      'package',
      `the lock needs ${wanted}, but apt holds another version`,
      {
        output: attempt.failure?.context.output,
        hint: `To follow the lock, run: sudo apt-mark unhold ${held.join(' ')}`,
      },
    );
    return { ...attempt, failure };
  }

  /** A request outside the lock, such as a prerequisite, may need locked packages too. Only apt knows which. */
  private async settle(): Promise<void> {
    const { supply } = this;
    for (;;) {
      await supply.find(this.roots);
      const { installs } = await simulate(this.means.programs, this.aptRequests(), this.options());
      const unlocked = [...installs].filter(
        ([name, version]) => supply.packages.get(name)?.version !== version,
      );
      const names = unlocked.map(([name]) => name);
      const needed = new Set(supply.neededBy(this.roots));
      const overlooked = [...installs.keys()].filter(
        (name) => supply.packages.has(name) && !needed.has(name),
      );
      // The base system is not locked, and may be upgraded. A package that is gone is reported after the run.
      this.besides = names.filter((name) =>
        supply.packages.has(name) ? !supply.isGone(name) : !this.installed.named(name),
      );
      if (overlooked.length === 0) return;
      this.roots.push(...overlooked);
    }
  }

  /** A run's summary has only the packages that recipes name. */
  private reportDowngrades(versionsAfter: ReadonlyMap<string, string>): void {
    const downgrades = this.toChange().flatMap((identity) => {
      const present = this.installed.named(identity)?.version;
      const version = this.supply.packages.get(identity)?.version ?? '';
      const isDowngrade = present !== undefined && compareVersions(version, present) < 0;
      const isDone = versionsAfter.get(identity) === version;
      return isDowngrade && isDone ? [`${identity} from ${present} to ${version}`] : [];
    });
    if (downgrades.length === 0) return;
    this.means.programs.host.reporter.info(`the lock has downgraded ${someOf(downgrades, 30)}`);
  }

  private isInLock(request: string): boolean {
    return !isPackageFile(request) && this.supply.meantBy(request).length > 0;
  }

  private isAllInLock(): boolean {
    return this.means.locked.isWhole && this.requests.every((request) => this.isInLock(request));
  }

  private options(): string[] {
    const settings = this.supply.files.map((file) => `APT::Sources::With::=${file}`);
    // The recommended packages that the lock has are asked for by name.
    const isLocked = this.requests.some(
      (request) => isPackageFile(request) || this.isInLock(request),
    );
    if (this.means.locked.isWhole && isLocked) settings.push('APT::Install-Recommends=false');
    return asOptions(settings);
  }

  private toChange(): string[] {
    const { supply } = this;
    return supply
      .neededBy(this.roots)
      .filter((name) => !supply.isInPlace(name) && !supply.isGone(name));
  }

  private exactly(identity: string): string {
    return `${identity}=${this.supply.packages.get(identity)?.version}`;
  }

  private identityIn(request: string): string {
    return plainIdentity(identityOf(request), this.means.native);
  }

  /** The last word on a package counts, so the locked versions come after a pattern that also matches them. */
  private aptRequests(): string[] {
    const pinned = new Set(
      this.requests.filter((request) => request.includes('=')).map((one) => this.identityIn(one)),
    );
    const companions = this.toChange().filter((identity) => !pinned.has(identity));
    const requests = this.requests.map((request) => this.providerFor(request) ?? request);
    return [...requests, ...companions.map((identity) => this.exactly(identity))];
  }

  /** apt refuses a virtual name once the archive has a second provider, so it gets the locked provider. */
  private providerFor(request: string): string | undefined {
    const isPlainName = /^[\w+.-]+$/.test(request);
    return isPlainName && this.means.locked.isWhole ? this.supply.meantBy(request)[0] : undefined;
  }

  /** The request that a package is installed for. */
  private requestFor(name: string): string {
    const identity = this.identityIn(name);
    const needs = (request: string): boolean => this.supply.neededBy([request]).includes(identity);
    if (this.requests.includes(name)) return name;
    return this.requests.find(needs) ?? this.requests[0] ?? name;
  }

  /** Without `strict`, apt may choose another version of a dependency that is gone. */
  private rejectionsForGone(): Rejection[] {
    const gone = this.supply
      .neededBy(this.roots)
      .filter((identity) => this.supply.isGone(identity));
    return gone.flatMap((identity) => {
      const exact = this.exactly(identity);
      const own = this.requests.find(
        (request) => request.includes('=') && this.identityIn(request) === identity,
      );
      if (own === undefined && !this.means.locked.strict) return [];
      const name = own ?? this.requestFor(identity);
      const user = own === undefined ? `, which ${identityOf(name)} needs` : '';
      const message = `apt has no '${exact}'${user}: no archive and no snapshot offers that version`;
      return [{ name, error: new TueError('package', message, { hint: UNSERVED_HINT }) }];
    });
  }

  /** Without `strict`, a batch that fails with the locked dependencies is tried with any. */
  private async attempt(): Promise<Attempt> {
    const { locked, lists } = this.means;
    const aptRequests = this.aptRequests();
    const attempt = await this.means.install(aptRequests);
    const isTriedAgain = attempt.mayBeStale === true && lists.couldBeNewer();
    const hasCompanions = aptRequests.length > this.requests.length;
    if (!hasSucceeded(attempt) && !locked.strict && !isTriedAgain && hasCompanions) {
      return this.means.install(this.requests);
    }
    const rejections = attempt.rejections.map(({ name, error }) => ({
      name: this.requestFor(name),
      error,
    }));
    return { ...attempt, rejections };
  }

  /** apt marks a package that it gets by name as wanted for itself, and `apt autoremove` would then never remove it. */
  private async markAutomatic(
    automaticBefore: ReadonlySet<string>,
    versions: ReadonlyMap<string, string>,
  ): Promise<void> {
    const { programs } = this.means;
    const unpinned = this.requests.filter((request) => !request.includes('='));
    const wanted = new Set(unpinned.flatMap((request) => this.supply.meantBy(request)));
    const dependencies = this.toChange()
      .filter((name) => this.supply.packages.get(name)?.dependency && !wanted.has(name))
      .filter((name) => automaticBefore.has(name) || !this.installed.named(name))
      .filter((name) => versions.has(name));
    if (dependencies.length > 0) await programs.locked(['apt-mark', 'auto', '--', ...dependencies]);
  }
}

export async function installLocked(
  requests: readonly string[],
  means: LockedMeans,
): Promise<Attempt> {
  const { locked, programs, native } = means;
  const packages = withPlainIdentities(locked.packagesAt('system'), native);
  // A lock of format 1 has only the versions that the requests already name.
  const knowsMore = [...packages.values()].some(({ architecture }) => architecture !== undefined);
  if (!knowsMore) return means.install(requests);
  const installed = await installedGraph(programs.host, native);
  return withScratch(async (scratch) => {
    const supply = await LockedSupply.open(packages, installed, { ...means, scratch });
    return new LockedBatch(requests, supply, installed, means).install();
  });
}
