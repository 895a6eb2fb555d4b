// Finds out where each package of a lock can be had, and verifies its checksum.
import path from 'node:path';
import { checksumOf } from '../../host/checksum.js';
import type { LockedPackage } from '../../schema/lock.js';
import type { LockedByIdentity } from '../locked-set.js';
import { controlTextOf, parseControls, type Control } from './control.js';
import { PackageGraph } from './graph.js';
import { splitPackage } from './installed.js';
import type { PackageLists } from './lists.js';
import type { AptPrograms } from './programs.js';
import { cachedFile, mismatchOf, downloadName, servedControls } from './served.js';
import type { Snapshots } from './snapshots.js';

export interface SupplyMeans {
  programs: AptPrograms;
  lists: PackageLists;
  snapshots: Snapshots;
  native: string;
  /** A folder for the files from snapshot services. */
  scratch: string;
}

/** Stands for a package whose dependencies are unknown, because nothing serves it. */
function unservedControl(
  identity: string,
  { version, architecture = 'all' }: LockedPackage,
): Control {
  const { name } = splitPackage(identity);
  return { identity, name, version, architecture, depends: [], recommends: [], provides: [] };
}

export class LockedSupply {
  /** The files that came from a snapshot service. */
  readonly files: string[] = [];
  /** By identity: the packages that are installed at their locked version, or can be had. */
  private readonly known = new Map<string, Control>();
  private readonly searched = new Set<string>();
  /** Made again when more packages are known. */
  private cachedGraph?: { size: number; graph: PackageGraph };

  private constructor(
    readonly packages: LockedByIdentity,
    private readonly installed: PackageGraph,
    private readonly means: SupplyMeans,
  ) {
    for (const identity of packages.keys()) {
      const control = installed.named(identity);
      if (control && this.isInPlace(identity)) this.known.set(identity, control);
    }
  }

  static async open(
    packages: LockedByIdentity,
    installed: PackageGraph,
    means: SupplyMeans,
  ): Promise<LockedSupply> {
    const supply = new LockedSupply(packages, installed, means);
    await supply.askArchives();
    return supply;
  }

  isInPlace(identity: string): boolean {
    return this.installed.named(identity)?.version === this.packages.get(identity)?.version;
  }

  isGone(identity: string): boolean {
    return !this.known.has(identity);
  }

  /** The locked packages that a request stands for. */
  meantBy(request: string): string[] {
    return this.graph()
      .meantBy(request)
      .map(({ identity }) => identity);
  }

  /** The locked packages that the requests need, as far as their dependencies are known. */
  neededBy(requests: readonly string[]): string[] {
    const graph = this.graph();
    const roots = requests.flatMap((request) => graph.meantBy(request));
    const reached = graph.reach(roots, { takesRecommended: () => true });
    return [...reached].map(({ identity }) => identity);
  }

  /** Looks for all that the requests need: in the archives, in newer package lists, and then in snapshots. */
  async find(requests: readonly string[]): Promise<void> {
    const unknown = (): string[] =>
      this.neededBy(requests).filter((name) => this.isGone(name) && !this.searched.has(name));
    if (unknown().length > 0 && this.means.lists.couldBeNewer()) {
      await this.means.lists.update();
      await this.askArchives();
    }
    // A package from a snapshot shows more dependencies.
    for (let names = unknown(); names.length > 0; names = unknown()) {
      for (const name of names) await this.askSnapshots(name);
    }
  }

  /** apt checks each download against its lists, but takes a file from its cache by the size alone. */
  verify(identity: string): void {
    const locked = this.packages.get(identity);
    if (locked?.sha256 === undefined) return;
    const listed = this.known.get(identity)?.sha256;
    if (listed !== undefined && listed !== locked.sha256) {
      throw mismatchOf(identity, locked, 'its archive', listed);
    }
    const cached = cachedFile(identity, locked);
    const found = cached && checksumOf(cached);
    if (cached && found && found !== locked.sha256) {
      throw mismatchOf(identity, locked, cached, found);
    }
  }

  private graph(): PackageGraph {
    const { size } = this.known;
    if (this.cachedGraph?.size !== size) {
      const controls = [...this.packages].map(
        ([name, one]) => this.known.get(name) ?? unservedControl(name, one),
      );
      this.cachedGraph = { size, graph: new PackageGraph(controls, this.means.native) };
    }
    return this.cachedGraph.graph;
  }

  private async askArchives(): Promise<void> {
    const { programs, native } = this.means;
    const wanted = new Map([...this.packages].filter(([identity]) => this.isGone(identity)));
    for (const [identity, control] of await servedControls(wanted, programs, native)) {
      this.known.set(identity, control);
    }
  }

  private async askSnapshots(identity: string): Promise<void> {
    const { programs, snapshots, native, scratch } = this.means;
    this.searched.add(identity);
    const locked = this.packages.get(identity);
    if (!locked) return;
    const file = path.join(scratch, downloadName(identity, locked).replace('%3a', '_'));
    if (!(await snapshots.fetch(identity, locked, file))) return;
    const [control] = parseControls(await controlTextOf(programs.host, file), native);
    if (control?.identity !== identity || control.version !== locked.version) return;
    this.known.set(identity, control);
    this.files.push(file);
  }
}
