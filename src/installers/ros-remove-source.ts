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

/** colcon must still see the package that it cleans; catkin cleans what it no longer sees. */
async function unlink({ link, visit }: Step, context: RunContext): Promise<void> {
  const { environment } = context;
  const { host } = context;
  const clean = async (command: string[]): Promise<void> => {
    if (!exists(path.join(environment.workspaceDir, 'build', path.basename(link)))) return;
    const cleaned =
      host.which(command[0] ?? '') &&
      (await host.attempt(command, { cwd: environment.workspaceDir, show: 'progress' })).status ===
        0;
    if (!cleaned)
      host.reporter.warn(
        `'${command.join(' ')}' failed; what was built of the package is still in the workspace`,
        visit.target,
      );
  };
  if (environment.rosVersion !== '1')
    await clean(['colcon', 'clean', 'packages', '--yes', '--packages-select', path.basename(link)]);
  remove(link);
  context.changes.push({ verb: 'removed', kind: 'link', name: link });
  if (environment.rosVersion === '1') await clean(['catkin', 'clean', '--yes', '--orphans']);
}

async function removeSource(step: Step, context: RunContext): Promise<void> {
  const { environment } = context;
  const { name: clone, link, eol, visit } = step;
  const { host } = context;
  // A link into another clone belongs to the entry that replaces this source.
  if (pointsInto(link, clone)) await unlink(step, context);
  const isUsed =
    environment.isRequired(clone) ||
    linksInto(clone, [environment.workspaceDir, ...environment.otherWorkspaces]).length > 0;
  if (sourceAt(clone) && !isUsed) {
    const work = await localWorkAt(host, clone);
    if (work.length > 0)
      host.reporter.warn(
        `${shortPath(clone, environment.dir)} is kept: it has ${work.join(', ')}`,
        visit.target,
      );
    else {
      remove(clone);
      context.changes.push({ verb: 'removed', kind: 'checkout', name: clone });
    }
  }
  if (Date.now() >= Date.parse(eol)) {
    host.reporter.warn(
      `its ros-remove-source entry reached its end of life on ${eol}, and can leave the recipe`,
      visit.target,
    );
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
