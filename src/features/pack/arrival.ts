// What a sync from a pack does before and after the run, for an environment and for a project alike.
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { TueError } from '../../base/error.js';
import type { Environment } from '../../environment/environment.js';
import { Places } from '../../environment/places.js';
import { provideVenvModule } from '../../environment/venv.js';
import { carriedPackages } from '../../host/carried.js';
import { exists, keepsakeName, moveDirectory } from '../../host/files.js';
import { unlessFailing } from '../../host/memo.js';
import { LockedSet } from '../../installers/locked-set.js';
import type { RunContext } from '../../installers/run-context.js';
import type { RunResult } from '../../run/request.js';
import type { Lock } from '../../schema/lock.js';
import { lockFor, lockPath, readLockFile, unlessMissed, writeLockFile } from '../lock/index.js';
import { refuseMissingBase } from './fit.js';
import { fillAllLargeFiles } from './large-files.js';
import { placeDebs } from './loose-files.js';
import type { OpenPack } from './open-pack.js';
import { makeStandIns } from './stand-ins.js';

export class Arrival {
  readonly lock: Lock;
  readonly places: Places;

  constructor(
    readonly pack: OpenPack,
    readonly environment: Environment,
    readonly context: RunContext,
  ) {
    this.lock = lockFor(pack.lock, pack.manifest.platform);
    this.places = new Places(environment, context.host);
    context.requirements.locked = new LockedSet(this.lock, false, carriedPackages(context.host));
  }

  /** For a dry run. Changes only the pack's own folder. */
  async preview(): Promise<void> {
    const { pack, places, context } = this;
    await refuseMissingBase(pack.manifest, places, context);
    if (pack.manifest.repositories.length > 0 && !context.host.which('git')) {
      const message = 'the pack is sound and fits this machine, but a dry run needs git';
      throw new TueError('source', message, { hint: 'A real sync installs git from the pack.' });
    }
    await this.readRepositories();
  }

  /** Makes the last check, and then gives the machine the programs and files that the run takes for granted. */
  async prepare({ makesVenv }: { makesVenv: boolean }): Promise<void> {
    const { pack, places, context } = this;
    const { repositories, debs } = pack.manifest;
    await refuseMissingBase(pack.manifest, places, context);
    if (repositories.length > 0) await context.provide('git');
    await this.readRepositories();
    if (repositories.some(({ usesLfs }) => usesLfs)) await context.provide('git-lfs');
    if (makesVenv) await provideVenvModule(context);
    await placeDebs(debs, places, context);
  }

  async finish(result: RunResult): Promise<RunResult> {
    const { pack, places, context } = this;
    const { repositories } = pack.manifest;
    const errors = await fillAllLargeFiles(repositories, pack.dir, places, context.host);
    if (result.errors.length > 0) return result;
    if (errors.length === 0) this.keepLock();
    return unlessMissed(result, errors);
  }

  private async readRepositories(): Promise<void> {
    const { manifest, dir } = this.pack;
    const { host } = this.context;
    if (manifest.repositories.length === 0) return;
    await host.reporter.activity('Reading the repositories of the pack', () =>
      makeStandIns(manifest.repositories, dir, this.places, host),
    );
  }

  /** The machine may have no other copy of the lock. A former lock is kept under another name. */
  private keepLock(): void {
    const { pack, environment, context } = this;
    const file = lockPath(environment);
    const present = unlessFailing(() => readLockFile(file));
    if (isDeepStrictEqual(present, pack.lock)) return;
    if (exists(file)) {
      const kept = keepsakeName(path.join(environment.metaDir, path.basename(file)));
      moveDirectory(file, kept);
      context.host.reporter.info(`${file} is now the pack's lock; the former is kept as ${kept}`);
    }
    writeLockFile(file, pack.lock);
  }
}
