import path from 'node:path';
import { exists, remove } from '../host/files.js';
import { shortPath } from '../host/paths.js';
import { clientAt, localWorkAt } from '../vcs/clients.js';
import type { Installer, StepFor } from './installer.js';
import { linksInto, pointsInto } from './link.js';
import type { Machine } from './machine.js';
import { oneByOne } from './one-by-one.js';

type Step = StepFor<'ros-remove-source'>;

/** colcon must still see the package that it cleans; catkin cleans what it no longer sees. */
async function unlink({ link, visit }: Step, { system, site }: Machine): Promise<void> {
  const { host } = system;
  const clean = async (command: string[]): Promise<void> => {
    if (!exists(path.join(site.workspaceDir, 'build', path.basename(link)))) return;
    const cleaned =
      host.which(command[0] ?? '') &&
      (await host.attempt(command, { cwd: site.workspaceDir, show: 'progress' })).status === 0;
    if (!cleaned)
      host.reporter.warn(
        `'${command.join(' ')}' failed; what was built of the package is still in the workspace`,
        visit.target,
      );
  };
  if (site.rosVersion !== '1')
    await clean(['colcon', 'clean', 'packages', '--yes', '--packages-select', path.basename(link)]);
  remove(link);
  system.changes.push({ verb: 'removed', kind: 'link', name: link });
  if (site.rosVersion === '1') await clean(['catkin', 'clean', '--yes', '--orphans']);
}

async function removeSource(step: Step, machine: Machine): Promise<void> {
  const { system, site } = machine;
  const { name: clone, link, eol, visit } = step;
  const { host } = system;
  // A link into another clone belongs to the entry that replaces this source.
  if (pointsInto(link, clone)) await unlink(step, machine);
  const isUsed = site.isWanted(clone) || linksInto(clone, [site.workspaceDir, ...site.otherWorkspaces]).length > 0;
  if (clientAt(clone) && !isUsed) {
    const work = await localWorkAt(host, clone);
    if (work.length > 0)
      host.reporter.warn(`${shortPath(clone, site.dir)} is kept: it has ${work.join(', ')}`, visit.target);
    else {
      remove(clone);
      system.changes.push({ verb: 'removed', kind: 'checkout', name: clone });
    }
  }
  if (Date.now() >= Date.parse(eol)) {
    host.reporter.warn(
      `its ros-remove-source entry reached its end of life on ${eol}, and can leave the recipe`,
      visit.target,
    );
  }
}

export const rosRemoveSource: Installer<'ros-remove-source'> = {
  noun: ['retired source', 'retired sources'],
  isPackageManager: false,
  missing: (steps) => Promise.resolve(steps),
  install: (steps, machine) => oneByOne(steps, (step) => removeSource(step, machine)),
};
