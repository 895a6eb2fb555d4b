// Which installed packages a lock holds: the named packages, and all that they need.
import { reachable } from '../../base/graph.js';
import { withoutSecrets } from '../../base/secrets.js';
import type { PipStatus } from '../../schema/answers.js';
import type { LockedPackage } from '../../schema/lock.js';
import { aptArchive, ownersOf } from '../apt-owners.js';
import type { LockedByIdentity } from '../locked-set.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf } from './command.js';
import { fileNameOf, projectOf, requirementsIn } from './names.js';
import { optionsIn } from './sources.js';
import { pipStatusOf } from './status.js';

type Distribution = PipStatus['distributions'][string];

/** The versions of the installed packages that the status was asked about. */
export function namedVersions({ requirements, distributions }: PipStatus): Map<string, string> {
  const projects = Object.entries(requirements).map(
    ([requirement, { project }]) => project ?? projectOf(requirement),
  );
  const named = Object.entries(distributions).filter(([name]) => projects.includes(name));
  return new Map(named.map(([name, { version }]) => [name, withoutSecrets(version)]));
}

/** The projects that an entry needs, apart from those that it names. */
export function needsOf(name: string, { requirements }: PipStatus): string[] {
  if (optionsIn(name).includes('--no-deps')) return [];
  return requirementsIn(name).flatMap((one) => requirements[one]?.closure?.needs ?? []);
}

/**
 * A lock of format 1 heeded neither markers nor `--no-deps`, and did not mark its dependencies.
 * What it holds for those reasons stays, so that the lock is still current.
 */
function keptFromFormat1(
  named: Iterable<string>,
  { distributions }: PipStatus,
  earlier: LockedByIdentity,
): string[] {
  const isUnmarked = (name: string): boolean => earlier.has(name) && !earlier.get(name)?.dependency;
  const edges = new Map(
    Object.entries(distributions).map(([name, { requires }]) => [
      name,
      requires.filter(isUnmarked),
    ]),
  );
  return [...reachable(edges, named)].filter((name) => distributions[name]?.local);
}

/** The metadata that a system package may own. */
function outerMetadata({ local, metadata, copyOf }: Distribution): string | undefined {
  return local ? (copyOf ?? undefined) : metadata;
}

/** For a package from the URL of a file: `archive` is that URL. */
function directFile({ direct }: Distribution, isNamed: boolean): Partial<LockedPackage> {
  if (direct === null || direct.isFolder) return {};
  // The recipe has the path of a named file, and that path may differ between machines.
  const hasArchive = !isNamed || !direct.url.startsWith('file:');
  return {
    sha256: direct.sha256 ?? undefined,
    archive: hasArchive ? withoutSecrets(direct.url) : undefined,
    file: fileNameOf(direct.url),
  };
}

export async function withDependencies(
  names: readonly string[],
  context: RunContext,
  earlier: LockedByIdentity,
  system?: LockedByIdentity,
): Promise<LockedByIdentity> {
  const { host } = context;
  const status = await pipStatusOf(host, interpreterOf(context), names.flatMap(requirementsIn));
  const named = namedVersions(status);
  // A root that is not among the named packages lies in a folder of the targets, whose commit is locked.
  const roots = Object.values(status.requirements).map(({ closure }) => closure?.root);
  const needs = names.flatMap((name) => needsOf(name, status));
  const dependencies = new Set(needs.filter((name) => !named.has(name) && !roots.includes(name)));
  const kept = keptFromFormat1(named.keys(), status, earlier);
  const projects = new Set([...named.keys(), ...dependencies, ...kept]);

  const installed = Object.entries(status.distributions).filter(([name]) => projects.has(name));
  const outer = installed.flatMap(([, distribution]) => outerMetadata(distribution) ?? []);
  const owners = await ownersOf(outer, system, host);
  const packages = new Map<string, LockedPackage>();
  for (const [name, distribution] of installed) {
    const owner = owners.get(outerMetadata(distribution) ?? '');
    const isDependency = dependencies.has(name);
    if (isDependency && owner !== undefined && !earlier.has(name)) continue;
    packages.set(name, {
      version: withoutSecrets(distribution.version),
      ...(isDependency && { dependency: true }),
      ...(owner === undefined
        ? directFile(distribution, !isDependency)
        : { archive: aptArchive(owner) }),
    });
  }
  return packages;
}

export async function absentDependencies(
  names: readonly string[],
  context: RunContext,
  earlier: LockedByIdentity,
): Promise<string[]> {
  const requirements = names.flatMap(requirementsIn);
  const status = await pipStatusOf(context.host, interpreterOf(context), requirements);
  const needs = new Set(names.flatMap((name) => needsOf(name, status)));
  return [...needs].filter(
    (name) => earlier.has(name) && !Object.hasOwn(status.distributions, name),
  );
}
