import path from 'node:path';
import { checksumOf } from '../../../host/checksum.js';
import { isFile, realPath, stat } from '../../../host/files.js';
import { unlessFailing } from '../../../host/memo.js';
import { isInside } from '../../../host/paths.js';
import type { Build } from '../tool.js';
import { cloneOf, headOf } from './clone.js';
import { FOLDER, isUnsettled, stampsUnder, unknownStamp, type Stamps } from './stamps.js';

export interface Sources {
  /** The package's folder, with all links followed. */
  dir: string;
  /** The package's files, and the files around it that belong to no package. */
  stamps: Stamps;
  /** The branch and commit, which a build may write into its results. */
  head: string;
}

/** Reads the state of packages' sources. One reader looks only once at what packages share. */
export class SourceReader {
  private readonly shared = new Map<string, Stamps>();
  private readonly workspaceSources: string;
  private readonly environmentDir: string;
  private readonly projectDir: string | undefined;
  private readonly results: string[];

  constructor(
    { environment, places }: Build,
    private readonly packageDirs: ReadonlySet<string>,
  ) {
    const real = (dir: string): string => realPath(dir) ?? dir;
    this.workspaceSources = real(places.sources);
    this.environmentDir = real(environment.dir);
    this.projectDir = environment.projectDir && real(environment.projectDir);
    const { build, install, devel, log, catkinLog } = places;
    this.results = [build, install, devel, log, catkinLog]
      .map(real)
      .filter((space) => ![...packageDirs].some((dir) => isInside(dir, space)));
  }

  read(dir: string): Sources {
    const clone = cloneOf(dir);
    const own = stampsUnder([dir], { skips: (real) => this.isGenerated(real) });
    const stamps = new Map([...own, ...this.sharedIn(this.surroundingsOf(dir, clone))]);
    for (const [file, stamp] of stamps) {
      if (isUnsettled(stamp)) stamps.set(file, unknownStamp());
    }
    return { dir, stamps, head: clone === undefined ? '' : headOf(clone) };
  }

  /** A package may link to its compile commands, and a project that is one package holds its environment. */
  private isGenerated(real: string): boolean {
    return real === this.environmentDir || this.results.some((space) => isInside(real, space));
  }

  /** The folder whose loose files a package may use, as in `include(../cmake/flags.cmake)`. */
  private surroundingsOf(dir: string, clone: string | undefined): string | undefined {
    // A clone around the whole environment may be the user's home.
    const isOwnClone = clone !== undefined && !isInside(this.environmentDir, clone);
    if (isOwnClone) return clone === dir ? undefined : clone;
    return [this.workspaceSources, this.projectDir].find(
      (top) => top !== undefined && top !== dir && isInside(dir, top),
    );
  }

  private sharedIn(top: string | undefined): Stamps {
    if (top === undefined) return new Map();
    const known = this.shared.get(top);
    if (known) return known;
    const isPackage = (real: string): boolean =>
      this.packageDirs.has(real) || isFile(path.join(real, 'package.xml'));
    const found = stampsUnder([top], {
      skips: (real) => this.isGenerated(real) || isPackage(real),
    });
    // A new folder of packages is no change to the packages beside it.
    const files = new Map([...found].filter(([, stamp]) => !stamp.startsWith(FOLDER)));
    this.shared.set(top, files);
    return files;
  }
}

/** The files whose stamps differ. */
export function differing(before: Stamps, after: Stamps): string[] {
  const files = new Set([...before.keys(), ...after.keys()]);
  return [...files].filter((file) => before.get(file) !== after.get(file));
}

/** Stamps that stay the same when a build writes a file again with the same content. */
export function contentStamps(files: readonly string[]): Stamps {
  const contentOf = (file: string): string =>
    unlessFailing(() => `content ${stat(file)?.mode} ${checksumOf(file)}`) ?? unknownStamp();
  return new Map(files.filter(isFile).map((file) => [file, contentOf(file)]));
}
