// Makes a folder of `.deb` files with an index, from which apt can install without a network.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { plural, someOf } from '../../base/text.js';
import { checksumOf } from '../../host/checksum.js';
import { copyFile, ownStats, renameFile } from '../../host/file-operations.js';
import { exists, listDirectory, makeDirectory, writeAtomically } from '../../host/files.js';
import { lastWords, type Host } from '../../host/process.js';
import type { LockedPackage } from '../../schema/lock.js';
import type { LockedByIdentity } from '../locked-set.js';
import type { Apt } from './apt.js';
import { controlTextOf } from './control.js';
import { baseOf, installedGraph } from './needed.js';
import { asOptions } from './programs.js';
import {
  cachedFile,
  mismatchOf,
  downloadName,
  requestsFor,
  servedControls,
  withPlainIdentities,
} from './served.js';
import { simulate } from './simulation.js';
import { Snapshots } from './snapshots.js';

export interface ArchiveContents {
  packages: LockedByIdentity;
  /** The day of the lock, for snapshot services. */
  date?: string;
  /** More packages, such as `git`. They come with all that they need, for a machine that lacks them. */
  prerequisites?: readonly string[];
}

/** An older apt decodes the `%3a` of an epoch, and then does not find the file. */
function fileIn(folder: string, identity: string, one: LockedPackage): string {
  return path.join(folder, downloadName(identity, one).replace('%3a', '_'));
}

/** Downloads the packages that an archive serves. */
async function downloadServed(packages: LockedByIdentity, folder: string, apt: Apt): Promise<void> {
  const served = await servedControls(packages, apt.programs, await apt.architecture());
  if (served.size === 0) return;
  const args = [
    'download',
    '--quiet',
    ...apt.programs.networkFlags(),
    '--',
    ...requestsFor(served),
  ];
  const outcome = await apt.programs.query('apt-get', args, folder);
  if (outcome.status !== 0) {
    throw new TueError('network', 'apt cannot download the system packages', {
      output: lastWords(outcome),
    });
  }
  for (const [identity, control] of served) {
    renameFile(
      path.join(folder, downloadName(identity, control)),
      fileIn(folder, identity, control),
    );
  }
}

/** Returns the packages that are nowhere to be had. */
async function downloadLocked(
  packages: LockedByIdentity,
  date: string | undefined,
  folder: string,
  apt: Apt,
): Promise<string[]> {
  const uncached = new Map(packages);
  for (const [identity, one] of packages) {
    const cached = cachedFile(identity, one);
    if (cached === undefined || checksumOf(cached) !== one.sha256) continue;
    copyFile(cached, fileIn(folder, identity, one));
    uncached.delete(identity);
  }
  await downloadServed(uncached, folder, apt);

  const snapshots = new Snapshots(apt.programs.host, date);
  const gone: string[] = [];
  for (const [identity, one] of uncached) {
    const file = fileIn(folder, identity, one);
    if (!exists(file) && !(await snapshots.fetch(identity, one, file))) {
      gone.push(identity);
      continue;
    }
    const found = checksumOf(file);
    if (one.sha256 !== undefined && found !== one.sha256) {
      throw mismatchOf(identity, one, 'its archive', found);
    }
  }
  return gone;
}

/**
 * What a machine may lack beside the locked packages: the prerequisites, and a base system that is new enough.
 * The installed version fits the locked packages, so the newest is taken only where no archive has that version.
 */
async function sparePackages(
  { packages, prerequisites = [] }: ArchiveContents,
  apt: Apt,
): Promise<LockedByIdentity> {
  const { programs } = apt;
  const native = await apt.architecture();
  const graph = await installedGraph(programs.host, native);
  const roots = [...prerequisites, ...packages.keys()].flatMap((name) => graph.meantBy(name));
  const base = baseOf(graph);
  const tools = graph.reach(prerequisites.flatMap((name) => graph.meantBy(name)));
  const used = [...graph.reach(roots)].filter((control) => base.has(control) || tools.has(control));
  const installed = new Map(used.map((control) => [control.identity, control]));
  const spare = new Map<string, LockedPackage>(await servedControls(installed, programs, native));

  const onBareMachine = asOptions([
    'Dir::State::status=/dev/null',
    'APT::Install-Recommends=false',
  ]);
  for (const name of prerequisites) {
    const { installs } = await simulate(programs, [name], onBareMachine);
    for (const [identity, version] of installs) {
      if (!spare.has(identity)) spare.set(identity, { version });
    }
  }
  return new Map([...spare].filter(([identity]) => !packages.has(identity)));
}

async function writeIndex(folder: string, host: Host): Promise<void> {
  const stanzas: string[] = [];
  for (const name of listDirectory(folder).filter((one) => one.endsWith('.deb'))) {
    const file = path.join(folder, name);
    const place = `Filename: ./${name}\nSize: ${ownStats(file).size}\nSHA256: ${checksumOf(file)}`;
    stanzas.push(`${await controlTextOf(host, file)}\n${place}\n\n`);
  }
  writeAtomically(path.join(folder, 'Packages'), stanzas.join(''));
}

/** Needs no privileges. Returns the locked packages that the folder lacks, and warns of them. */
export async function writeFlatArchive(
  contents: ArchiveContents,
  folder: string,
  apt: Apt,
): Promise<string[]> {
  const { host } = apt.programs;
  const packages = withPlainIdentities(contents.packages, await apt.architecture());
  const fill = async (): Promise<string[]> => {
    const gone = await downloadLocked(packages, contents.date, folder, apt);
    await downloadServed(await sparePackages({ ...contents, packages }, apt), folder, apt);
    return gone;
  };
  makeDirectory(folder);
  const gone = host.offline ? await fill() : await apt.lists.withFreshLists(fill);
  await writeIndex(folder, host);
  if (gone.length > 0) {
    const count = plural(gone.length, 'system package');
    host.reporter.warn(
      `no archive serves the locked version of ${count} (${someOf(gone)}); the other machine must have it already`,
    );
  }
  return gone;
}
