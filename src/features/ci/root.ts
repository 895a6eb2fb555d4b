// A job's checkout of an isolated project has no root, so `tue ci` makes a root for one run.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { environmentAt, type Environment } from '../../environment/environment.js';
import type { Release } from '../../environment/isolation/archives.js';
import { withNewRoot } from '../../environment/isolation/create.js';
import { isInsideOf, refuseOtherRoot } from '../../environment/isolation/system.js';
import { isSynced } from '../../environment/project.js';
import { chosenProject } from '../../environment/registry.js';
import { makeDirectory } from '../../host/files.js';
import { withLock } from '../../host/lock.js';
import { stateDir } from '../../host/paths.js';
import { Host } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { checkRoot } from '../../environment/isolation/make-root.js';
import { rootDirOf } from '../../environment/isolation/system.js';
import { osOfProject } from '../project/index.js';

export interface JobRoot {
  /** Holds nothing but the root. */
  environment: Environment;
  release: Release;
}

/** Undefined if the run needs no root, has the project's own root, or is inside its root already. */
export function jobRootFor(env: string | undefined, mirror?: string): JobRoot | undefined {
  const project = chosenProject(env);
  if (!project || isSynced(project)) return undefined;
  const hash = createHash('sha256').update(project.dir).digest('hex').slice(0, 16);
  // A user cannot delete a root with `rm`, so the root of a killed run must not lie in the cache.
  const dir = path.join(stateDir(), 'ci-roots', hash);
  const environment = { ...environmentAt(project.environment.name, dir), projectDir: project.dir };
  refuseOtherRoot(environment);
  const os = osOfProject(project);
  if (os === undefined || isInsideOf(environment)) return undefined;
  return { environment, release: { os, mirror: mirror?.replace(/\/+$/, '') } };
}

/** Makes the root, calls `run`, and deletes the root. Returns the exit status of `run`. */
export async function withJobRoot(
  { environment, release }: JobRoot,
  reporter: Reporter,
  run: () => Promise<number>,
): Promise<number> {
  const { dir, projectDir } = environment;
  const host = new Host(reporter);
  await checkRoot(release, rootDirOf(environment), host);
  makeDirectory(dir);
  return withLock(host, dir, `the root for ${projectDir}`, () =>
    withNewRoot(environment, release, reporter, run),
  );
}
