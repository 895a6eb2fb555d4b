// Installs a group of entries during a sync.
import { failureOrRethrow, TueError } from '../../base/error.js';
import { withoutSecrets } from '../../base/secrets.js';
import { sortedUnique } from '../../base/text.js';
import type { PipStatus } from '../../schema/answers.js';
import { comesFromApt } from '../apt-owners.js';
import { checkCovered } from '../locked-files.js';
import type { LockedByIdentity, LockedSet } from '../locked-set.js';
import type { Rejection } from '../rejection.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf } from './command.js';
import { constraintsFor } from './constraints.js';
import { installExactly } from './exact.js';
import {
  fromLock,
  isFromGit,
  isPinnedTo,
  lockedFor,
  textOf,
  type LockedRequirement,
} from './locked-requirement.js';
import { isLocated, projectOf, requirementsIn } from './names.js';
import { installResolving, type Group } from './resolving.js';
import { withoutSources } from './sources.js';
import { brokenBy, pipStatusOf } from './status.js';

/** What the groups of one sync share. */
interface Progress {
  /** The projects whose locked version the sync has given up. */
  givenUp: Set<string>;
  /** The requirements whose needs have not been installed yet. A group that fails leaves them to the next group. */
  unfinished: Set<string>;
}

const progressBySync = new WeakMap<LockedSet, Progress>();

function isInstalled({ project, version }: LockedRequirement, status: PipStatus): boolean {
  return withoutSecrets(status.distributions[project]?.version ?? '') === version;
}

/** Runs the work, and returns its failure. A wrong checksum is thrown on, since nothing may make up for it. */
async function failureOf(work: Promise<void>): Promise<TueError | undefined> {
  try {
    await work;
    return undefined;
  } catch (cause) {
    const error = failureOrRethrow(cause);
    if (error.code === 'checksum' || error.code === 'privileges') throw error;
    return error;
  }
}

/**
 * Locked packages go in without pip's resolver, so nothing comes along that the lock lacks.
 * The resolver runs afterwards, and only for what the lock does not cover.
 */
export class LockedInstall {
  private readonly packages: LockedByIdentity;
  private readonly givenUp: Set<string>;
  private readonly unfinished: Set<string>;

  /** `names` are the group's entries, which ask for the locked versions unless those have failed. */
  constructor(
    private readonly names: string[],
    private readonly group: Group,
    private readonly lock: LockedSet,
    private readonly context: RunContext,
  ) {
    this.packages = lock.packagesAt('pip');
    const progress = progressBySync.get(lock) ?? { givenUp: new Set(), unfinished: new Set() };
    progressBySync.set(lock, progress);
    this.givenUp = progress.givenUp;
    this.unfinished = progress.unfinished;
  }

  async run(): Promise<Rejection[]> {
    try {
      return await this.install();
    } catch (cause) {
      const error = failureOrRethrow(cause);
      if (error.code !== 'checksum') throw error;
      // No entry goes on beside a wrong file: it might need that file.
      return this.names.map((name) => ({ name, error }));
    }
  }

  private async install(): Promise<Rejection[]> {
    if (!this.group.options.includes('--no-deps')) {
      for (const one of [...this.group.editable, ...this.group.plain]) this.unfinished.add(one);
    }
    const { named, open } = this.sortOut();
    const rejections = await this.installNamed(named);
    if (rejections.length > 0) return rejections;

    // A folder's own version cannot be chosen, but its dependencies can.
    const isFixed = (one: string): boolean =>
      this.lock.isWhole && isLocated(one) && !lockedFor(one, this.packages);
    const { editable } = this.group;
    const fixed = { editable: this.lock.isWhole ? editable : [], plain: open.filter(isFixed) };
    const options = [...this.group.options, '--no-deps'];
    const refused = await this.resolve({ ...fixed, options });
    if (refused.length > 0) return refused;

    const unmet = await this.installNeeds().finally(() => this.unfinished.clear());
    const unlocked = open.filter((one) => !isFixed(one));
    const lacking = unlocked.filter((one) => !lockedFor(one, this.packages));
    checkCovered('pip package', lacking, this.lock, this.context.host);
    return this.resolve({
      options: this.group.options,
      editable: this.lock.isWhole ? [] : editable,
      plain: [...unlocked, ...unmet],
    });
  }

  /** `named`: the requirements that ask for a locked version. `open`: the other requirements. */
  private sortOut(): { named: LockedRequirement[]; open: string[] } {
    const named = new Map<string, LockedRequirement>();
    const open: string[] = [];
    for (const requirement of this.group.plain) {
      const locked = lockedFor(requirement, this.packages);
      if (locked && isPinnedTo(requirement, locked)) named.set(locked.project, locked);
      else open.push(requirement);
    }
    const stillOpen = open.filter((requirement) => {
      const project = lockedFor(requirement, this.packages)?.project;
      if (project === undefined) return true;
      if (!named.has(project)) this.givenUp.add(project);
      return !named.has(project);
    });
    return { named: [...named.values()], open: stillOpen };
  }

  private status(): Promise<PipStatus> {
    return pipStatusOf(this.context.host, interpreterOf(this.context), [...this.unfinished]);
  }

  /** The locked packages that are not installed at their version, and that are still worth a try. */
  private outstanding(status: PipStatus): LockedRequirement[] {
    const all = [...this.packages].map(([project, locked]) => fromLock(project, locked));
    return all.filter((one) => !this.givenUp.has(one.project) && !isInstalled(one, status));
  }

  /**
   * The lock does not say which package needs which. So the first call takes all of its dependencies,
   * and every file is verified before any is installed. If that fails, the named packages go in alone.
   */
  private async installNamed(asked: readonly LockedRequirement[]): Promise<Rejection[]> {
    const status = await this.status();
    // An entry may lack only an extra. A package from a file may have the locked number and another origin.
    const named = asked.filter(
      (one) => !isInstalled(one, status) || (one.location !== undefined && !isFromGit(one)),
    );
    const hasBuildOptions = withoutSources(this.group.options).length > 0;
    const isAhead = (one: LockedRequirement): boolean =>
      one.dependency === true &&
      !comesFromApt(one) &&
      !named.some(({ project }) => project === one.project);
    const ahead = hasBuildOptions ? [] : this.outstanding(status).filter(isAhead);
    if (ahead.length > 0 && !(await failureOf(this.put([...named, ...ahead])))) return [];

    const error = await failureOf(this.put(named));
    if (!error) return [];
    const isBlamed = (name: string): boolean =>
      requirementsIn(name).some((one) => error.message.includes(`'${projectOf(one)}==`));
    const blamed = this.names.filter(isBlamed);
    if (blamed.length === 0) throw error;
    return blamed.map((name) => ({ name, error }));
  }

  /** Installs the locked packages that are needed, level by level. Returns the needs that are left to the resolver. */
  private async installNeeds(): Promise<string[]> {
    if (this.group.options.includes('--no-deps')) return [];
    const tried = new Set<string>();
    for (;;) {
      const status = await this.status();
      const closures = Object.values(status.requirements).flatMap(({ closure }) => closure ?? []);
      const needs = new Set(closures.flatMap((closure) => closure.needs));
      const next = this.outstanding(status).filter(
        ({ project }) => needs.has(project) && !tried.has(project),
      );
      if (next.length === 0) {
        const unmet = sortedUnique(closures.flatMap((closure) => closure.unmet));
        return unmet.filter((need) => this.mayResolve(projectOf(need)));
      }
      for (const { project } of next) tried.add(project);
      await this.putOrGiveUp(next);
    }
  }

  /** With a whole lock, a need that the lock lacks is apt's, or was not met where the lock was made. */
  private mayResolve(project: string): boolean {
    return !this.lock.isWhole || this.givenUp.has(project);
  }

  private async putOrGiveUp(packages: readonly LockedRequirement[]): Promise<void> {
    const error = await failureOf(this.put(packages));
    if (!error) return;
    if (this.lock.strict) throw error;
    if (packages.length > 1) for (const one of packages) await this.putOrGiveUp([one]);
    else for (const { project } of packages) this.givenUp.add(project);
  }

  private async put(packages: readonly LockedRequirement[]): Promise<void> {
    if (packages.length === 0) return;
    await this.refuseToBreak(packages);
    await installExactly(packages, this.group.options, this.context);
  }

  /** Without its resolver, pip protects neither the targets' ranges nor the packages outside the lock. */
  private async refuseToBreak(packages: readonly LockedRequirement[]): Promise<void> {
    const { host, requirements } = this.context;
    const python = interpreterOf(this.context);
    const numbered = packages.filter((one) => !isFromGit(one));
    const versions = new Map(numbered.map(({ project, version }) => [project, version]));
    // A locked package will be at its locked version, so what it needs today does not count.
    const moving = [...this.packages.keys()].filter((project) => !this.givenUp.has(project));
    const { ofTargets, ofPackages } = await constraintsFor(moving, this.context);
    const atStake = [...ofTargets, ...ofPackages].filter((one) => versions.has(projectOf(one)));
    const broken = await brokenBy(host, python, versions, atStake);
    if (broken.length === 0) return;

    const culprits = numbered.filter(({ project }) => broken.map(projectOf).includes(project));
    const quoted = culprits.map((one) => `'${textOf(one)}'`).join(', ');
    const message = `pip cannot install the locked ${quoted} without breaking a requirement: a target or an installed package needs ${broken.join(', ')}`;
    if (requirements.mayBreak) return host.reporter.warn(message);
    const hint = 'Remove or change the side that the lock lacks, or write a new lock.';
    throw new TueError('package', message, { hint });
  }

  /** Lets pip choose, within the locked versions. Unless the sync is strict, those give way if nothing fits. */
  private async resolve(group: Group): Promise<Rejection[]> {
    if (group.editable.length + group.plain.length === 0) return [];
    const pinned = [...this.packages]
      .map(([project, locked]) => fromLock(project, locked))
      .filter(({ project, location }) => location === undefined && !this.givenUp.has(project));
    const pins = group.options.includes('--no-deps') ? [] : pinned.map(textOf);
    const attempt = installResolving(this.names, group, this.context, pins);
    if (this.lock.strict || pins.length === 0) return attempt;
    const rejections = await attempt.catch((cause: unknown) => [failureOrRethrow(cause)]);
    if (rejections.length === 0) return [];

    const before = await this.status();
    const freely = await installResolving(this.names, group, this.context);
    const moved = this.outstanding(await this.status()).filter((one) => isInstalled(one, before));
    for (const { project } of moved) this.givenUp.add(project);
    return freely;
  }
}
