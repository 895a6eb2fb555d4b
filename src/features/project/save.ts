// Writes a project's `tue.lock` and `tue.yaml`, after a run that has succeeded.
import type { TueError } from '../../base/error.js';
import type { Planned } from '../../base/planned.js';
import { mapValues } from '../../base/records.js';
import { rewriteText } from '../../base/text.js';
import type { Project } from '../../environment/project.js';
import { readBytes, readText, writeAtomically } from '../../host/files.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Lock } from '../../schema/lock.js';
import { parseProject, type ProjectFile } from '../../schema/project.js';
import {
  describeDifference,
  noteSynced,
  packageDifferences,
  planLock,
  shortfall,
  withOtherPlatforms,
  writeLockFile,
} from '../lock/index.js';
import { digestsOf } from './digests.js';
import { editInstall, type Edit } from './edit.js';
import type { Goal } from './goal.js';

/** The outcome is the file as it will be. `apply` edits the file as it is by then. */
export function planEdit({ file }: Project, edit: Edit): Planned<ProjectFile> {
  const change = (text: string): string => editInstall(text, file, edit);
  const edited = (): Buffer => rewriteText(readBytes(file) ?? Buffer.of(), change, file);
  edited();
  return {
    outcome: parseProject(change(readText(file) ?? ''), file),
    apply: () => void writeAtomically(file, edited()),
  };
}

/** A clone with local work may not have gone to its locked commit. The lock keeps that commit. */
function withHeldCommits(found: Lock, held: Lock): Lock {
  const keep = <Clone extends Lock['targets']>(own: Clone, locked?: Clone): Clone =>
    locked?.commit && locked.commit !== own.commit ? locked : own;
  const heldLayer = (name: string): Lock['layers'][number] | undefined =>
    held.layers.find((layer) => layer.name === name);
  return {
    ...found,
    targets: keep(found.targets, held.targets),
    layers: found.layers.map((layer) => keep(layer, heldLayer(layer.name))),
    sources: mapValues(found.sources, (source, place) => keep(source, held.sources[place])),
  };
}

/** The outcome is an error for each clone that is not at its locked commit. */
export async function planProjectLock(
  { environment, lockFile }: Project,
  { file, platform, lock: held, stored }: Goal,
  context: RunContext,
): Promise<Planned<TueError[]>> {
  const { lock } = (await planLock(environment, lockFile, context, digestsOf(file, platform)))
    .outcome;
  for (const moved of held ? packageDifferences(held, lock) : []) {
    if (moved.wanted === undefined || moved.found === undefined) continue;
    const why = 'the locked version is no longer served, or does not fit what is new';
    context.host.reporter.warn(`${describeDifference(moved)}: ${why}`);
  }
  const kept = held ? withHeldCommits(lock, held) : lock;
  const content = withOtherPlatforms(kept, stored);
  const apply = (): void => {
    noteSynced(environment, kept);
    const before = readText(lockFile);
    // A lock that git has checked out with other line ends stays as it is.
    if (before === `${JSON.stringify(content, undefined, 2)}\n`) return;
    writeLockFile(lockFile, content);
    context.host.reporter.info(`${before === undefined ? 'wrote' : 'updated'} ${lockFile}`);
  };
  return { outcome: shortfall(kept, lock), apply };
}
