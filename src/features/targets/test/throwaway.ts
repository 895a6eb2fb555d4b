// A root with a home, an environment and a copy of the targets in it. It shares no folder that it could change.
import { homedir, userInfo } from 'node:os';
import path from 'node:path';
import { environmentAt, type Environment } from '../../../environment/environment.js';
import { rootDirOf } from '../../../environment/isolation/system.js';
import { layerAt, writeLayers } from '../../../environment/targets/layers.js';
import { rosDataFilesOf } from '../../../environment/targets/ros-data.js';
import { linkText } from '../../../host/file-operations.js';
import {
  copy,
  exists,
  listDirectory,
  lstat,
  makeDirectory,
  realPath,
  writeAtomically,
  writeLink,
} from '../../../host/files.js';
import { cacheDir, isInside, packageFile } from '../../../host/paths.js';
import { Host, type Outcome, type Variables } from '../../../host/process.js';
import type { Reporter } from '../../../host/reporter.js';
import { inRoot } from '../../../host/root/enter.js';
import { asOwnerOfRoots, SYSTEM_PATH } from '../../../host/root/ids.js';
import type { Layer } from '../../../resolver/catalog.js';
import type { Lent } from './lent.js';
import type { TestPlan } from './plan.js';

/** A run would pull a clone, and `.tue` is a project's environment. */
const NOT_COPIED = ['.git', '.tue'];

/** A target that is a link out of the repository is copied as a folder. */
function copyLayer(from: string, to: string): void {
  const top = realPath(from) ?? from;
  makeDirectory(to);
  for (const name of listDirectory(top).filter((one) => !NOT_COPIED.includes(one))) {
    const file = path.join(top, name);
    const real = realPath(file) ?? file;
    if (isInside(realPath(cacheDir()) ?? cacheDir(), real)) continue;
    const isLink = lstat(file)?.isSymbolicLink() === true;
    const leaves = isLink && (!isInside(real, top) || path.isAbsolute(linkText(file)));
    copy(leaves ? real : file, path.join(to, name));
  }
}

/** Paths are as the programs inside see them, unless their name says otherwise. */
export class Throwaway {
  /** The maintainer's home has the same path, so that `~` and `/home/$USER` agree. */
  readonly home = homedir();
  readonly environment: Environment = environmentAt('test', path.join(this.home, 'tue-test'));
  /** Each layer's copy, and the folder that it is a copy of. */
  private readonly copies: { copy: Layer; original: string }[];

  constructor(
    /** The root's folder on the machine. */
    readonly dir: string,
    private readonly plan: TestPlan,
    private readonly lent: Lent,
    private readonly reporter: Reporter,
  ) {
    this.copies = plan.survey.catalog.layers.map(({ dir: original }, index) => {
      const base = { name: 'base', dir: this.environment.targetsDir };
      return { original, copy: index === 0 ? base : layerAt(this.environment, `layer${index}`) };
    });
  }

  /** Where the machine sees a file of the root. */
  outside(file: string): string {
    return path.join(this.dir, file);
  }

  /** A text with the maintainer's own files in the place of their copies. */
  withOriginalPaths(text: string): string {
    return this.copies.reduce(
      (result, { copy: { dir }, original }) => result.replaceAll(`${dir}/`, () => `${original}/`),
      text,
    );
  }

  /** Runs a program of the machine, which can read and change all files of the root. */
  runAsOwner(command: readonly string[]): Promise<Outcome> {
    const host = new Host(this.reporter, { PATH: SYSTEM_PATH, LC_ALL: 'C' });
    return host.run(asOwnerOfRoots(command), { cwd: '/' });
  }

  /** Runs a program inside, with the variables of a fresh login. */
  attempt(
    command: readonly string[],
    more: Variables,
    onLine?: (line: string) => void,
  ): Promise<Outcome> {
    const { username } = userInfo();
    const tueDir = path.join(this.home, '.tue');
    const login = {
      HOME: this.home,
      USER: username,
      LOGNAME: username,
      SHELL: '/bin/bash',
      LANG: 'C.UTF-8',
      TERM: 'dumb',
      PATH: `${tueDir}/bin:${this.home}/.local/bin`,
      TUE_DIR: tueDir,
      TUE_BIN: `${tueDir}/bin`,
    };
    const root = {
      dir: this.dir,
      folders: [],
      seesOnlyFolders: true,
      readOnly: this.lent.readOnly,
    };
    const atHome = ['/bin/sh', '-c', 'cd && exec "$@"', 'sh', ...command];
    const invocation = inRoot(root, atHome, { ...this.lent.variables, ...login, ...more }, '/');
    return new Host(this.reporter, invocation.variables).attempt(invocation.command, {
      cwd: '/',
      onLine,
    });
  }

  /** Fills a new root. This comes before the first script, so no link of a script's can lead a write astray. */
  async furnish(): Promise<void> {
    const { uid, gid } = userInfo();
    const home = this.outside(this.home);
    await this.runAsOwner([
      'install',
      '--directory',
      `--owner=${uid}`,
      `--group=${gid}`,
      '--',
      home,
    ]);
    // Entering would make these folders, and they would then not be the user's.
    const mounts = [...this.lent.readOnly, packageFile(), process.execPath];
    for (const file of mounts.filter((one) => isInside(one, this.home))) {
      makeDirectory(this.outside(path.dirname(file)));
    }
    for (const [name, text] of this.lent.files) {
      writeAtomically(path.join(home, name), text, { secret: true });
    }
    this.copyTargets();
    // The environment lies in its own root. By this link, its commands know that they are inside.
    writeLink('/', this.outside(rootDirOf(this.environment)));
  }

  private copyTargets(): void {
    for (const { copy: layer, original } of this.copies) {
      copyLayer(original, this.outside(layer.dir));
    }
    const seenFromOutside = environmentAt('test', this.outside(this.environment.dir));
    writeLayers(
      seenFromOutside,
      this.copies.slice(1).map(({ copy: layer }) => layer),
    );
    const { environment } = this.plan;
    if (!environment) return;
    for (const file of rosDataFilesOf(environment).filter(exists)) {
      copy(file, path.join(seenFromOutside.dir, path.relative(environment.dir, file)));
    }
  }
}
