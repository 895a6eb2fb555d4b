import path from 'node:path';
import { exists, remove } from '../host/files.js';
import { shortPath } from '../host/paths.js';
import { sourceAt, localWorkAt } from '../vcs/source-types.js';
import type { Installer, StepFor } from './installer.js';
import { IN_PLACE, type Kind } from './kind.js';
import { linksInto, pointsInto } from './link.js';
import type { RunContext } from './run-context.js';
import { oneByOne } from './one-by-one.js';

type Step = StepFor<'ros-remove-source'>;

/** Runs the build tool's clean command, if the package has been built. */
async function clean(
  command: readonly [string, ...string[]],
  { link, visit }: Step,
  { host, environment }: RunContext,
): Promise<void> {
  const cwd = environment.workspaceDir;
  if (!exists(path.join(cwd, 'build', path.basename(link)))) return;
  if (host.which(command[0])) {
    const { status } = await host.attempt(command, { cwd, show: 'progress' });
    if (status === 0) return;
  }
  const consequence = 'what was built of the package is still in the workspace';
  host.reporter.warn(`'${command.join(' ')}' failed; ${consequence}`, visit.target);
}

/** colcon must still see the package that it cleans. catkin cleans what it no longer sees. */
async function unlink(step: Step, context: RunContext): Promise<void> {
  const usesCatkin = context.environment.rosVersion === '1';
  const selection = ['--packages-select', path.basename(step.link)];
  if (!usesCatkin) {
    await clean(['colcon', 'clean', 'packages', '--yes', ...selection], step, context);
  }
  remove(step.link);
  context.changes.push({ verb: 'removed', kind: 'link', name: step.link });
  if (usesCatkin) await clean(['catkin', 'clean', '--yes', '--orphans'], step, context);
}

async function removeUnusedClone({ name: clone, visit }: Step, context: RunContext): Promise<void> {
  const { host, environment } = context;
  const workspaces = [environment.workspaceDir, ...environment.otherWorkspaces];
  const isUsed = environment.isRequired(clone) || linksInto(clone, workspaces).length > 0;
  if (isUsed || !sourceAt(clone)) return;
  const work = await localWorkAt(host, clone);
  if (work.length > 0) {
    const message = `${shortPath(clone, environment.dir)} is kept: it has ${work.join(', ')}`;
    host.reporter.warn(message, visit.target);
    return;
  }
  remove(clone);
  context.changes.push({ verb: 'removed', kind: 'checkout', name: clone });
}

async function removeSource(step: Step, context: RunContext): Promise<void> {
  const { name: clone, link, eol, visit } = step;
  // A link into another clone belongs to the entry that replaces this source.
  if (pointsInto(link, clone)) await unlink(step, context);
  await removeUnusedClone(step, context);
  if (Date.now() >= Date.parse(eol)) {
    const message = `its ros-remove-source entry reached its end of life on ${eol}, and can leave the recipe`;
    context.host.reporter.warn(message, visit.target);
  }
}

const installer: Installer<'ros-remove-source'> = {
  isPackageManager: false,
  missing: (steps) => Promise.resolve(steps),
  install: (steps, context) => oneByOne(steps, (step) => removeSource(step, context)),
};

export const rosRemoveSource: Kind<'ros-remove-source'> = {
  name: 'ros-remove-source',
  label: { verb: 'Remove', singular: 'retired source', plural: 'retired sources' },
  order: IN_PLACE,
  installer,
};
