import type { PipStatus } from '../../schema/answers.js';
import { parsePipRequest } from '../../schema/pip-request.js';
import type { Inventory } from '../installer.js';
import { withChecksums } from './checksums.js';
import { absentDependencies, namedVersions, withDependencies } from './closure.js';
import { interpreterOf } from './command.js';
import { downloadWheels } from './download.js';
import { pin, projectOf, requirementsIn } from './names.js';
import { newestPipPackages } from './newest.js';
import { pipStatusOf } from './status.js';

/** Maps each named package that a remaining package of the venv requires to the packages that require it. */
function dependantsIn(
  { distributions }: PipStatus,
  names: readonly string[],
): Map<string, string[]> {
  const local = Object.keys(distributions).filter((name) => distributions[name]?.local);
  const blocked = new Map<string, string[]>();
  // A blocked package stays, and may then block its own dependencies.
  let blockedBefore: number;
  do {
    blockedBefore = blocked.size;
    const staying = local.filter((other) => !names.includes(other) || blocked.has(other));
    for (const name of names) {
      const dependants = staying.filter(
        (other) => other !== name && distributions[other]?.requires.includes(name),
      );
      if (dependants.length > 0) blocked.set(name, dependants);
    }
  } while (blocked.size > blockedBefore);
  return blocked;
}

export const pipInventory: Inventory = {
  livesInVenv: true,
  identities: (name) => requirementsIn(name).map(projectOf),
  newest: (projects, context) => newestPipPackages(projects, context, projectOf),

  async versions(names, context) {
    const requirements = names.flatMap(requirementsIn);
    return namedVersions(await pipStatusOf(context.host, interpreterOf(context), requirements));
  },

  withDependencies,
  absentDependencies,
  withChecksums,
  download: downloadWheels,

  pinned(name, versions) {
    const request = parsePipRequest(name);
    if (typeof request === 'string' || request.editable) return name;
    const pins = request.requirements.map((requirement) => pin(requirement, versions));
    return [...request.options, ...pins].join(' ');
  },

  async dependants(names, context) {
    return dependantsIn(await pipStatusOf(context.host, interpreterOf(context)), names);
  },

  async uninstall(names, context) {
    const command = [interpreterOf(context), '-m', 'pip', 'uninstall', '--yes', '--', ...names];
    await context.host.run(command, { cwd: '/', show: 'progress' });
  },
};
