import { TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { refuseOffline } from '../../host/download.js';
import { lastWords } from '../../host/process.js';
import type { Installer, Rejection, StepFor } from '../installer.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf, pipInstall, wheelFolderOf } from './command.js';
import { statusFor } from './constraints.js';
import { LockedInstall } from './locked-install.js';
import { requestOf, requirementsOf } from './request.js';
import { installResolving, type Group } from './resolving.js';
import { isUsablePip, systemPython, unsatisfied } from './status.js';

type Step = StepFor<'pip'>;

function hasPython({ python, host }: RunContext): boolean {
  return Boolean(python ?? systemPython(host));
}

async function providePip(steps: readonly Step[], context: RunContext): Promise<void> {
  // The constraints need the same answer, which is kept.
  const pipVersion = async (): Promise<string | null> =>
    (await statusFor(requirementsOf(steps, context), context)).pip;
  if (!hasPython(context)) await context.provide('python3');
  let version = await pipVersion();
  if (version === null) {
    await context.providePackages(['python3-pip']);
    version = await pipVersion();
  }
  const isTooOld = version !== null && !isUsablePip(version);
  const canUpgrade = !context.host.offline || wheelFolderOf(context) !== undefined;
  if (!isTooOld || !canUpgrade) return;
  const outcome = await pipInstall(context, ['--upgrade', 'pip']);
  if (outcome.status === 0) return;
  throw new TueError('package', `cannot upgrade pip ${version}`, { output: lastWords(outcome) });
}

function groupOf(steps: readonly Step[], context: RunContext): Group {
  const requests = steps.map((step) => requestOf(step, context));
  const group: Group = { options: requests[0]?.options ?? [], editable: [], plain: [] };
  for (const { editable, requirements } of requests) {
    group[editable ? 'editable' : 'plain'].push(...requirements);
  }
  return group;
}

function installTogether(steps: readonly Step[], context: RunContext): Promise<Rejection[]> {
  const names = steps.map(({ name }) => name);
  const group = groupOf(steps, context);
  const { locked } = context.requirements;
  if (locked) return new LockedInstall(names, group, locked, context).run();
  return installResolving(names, group, context);
}

/** `lacking`: not known to be installed. `refuted`: known not to be installed. */
async function stepsThatAre(
  verdict: 'lacking' | 'refuted',
  steps: Step[],
  context: RunContext,
): Promise<Step[]> {
  const requirements = steps.map((step) => requestOf(step, context).requirements);
  const status = await unsatisfied(context.host, interpreterOf(context), requirements.flat());
  return steps.filter((_, index) => requirements[index]?.some((one) => status[verdict].has(one)));
}

export const pipInstaller: Installer<'pip'> = {
  isPackageManager: true,

  async missing(steps, context) {
    await context.pipAhead?.reach(steps);
    return hasPython(context) ? stepsThatAre('lacking', steps, context) : steps;
  },

  undone: (steps, context) => stepsThatAre('refuted', steps, context),

  async install(steps, context) {
    const remote = steps.find(({ name }) => /(?<!file):\/\//.test(name));
    const hasWheels = wheelFolderOf(context) !== undefined;
    if (remote && !hasWheels) refuseOffline(context.host, `installing '${remote.name}'`);
    await providePip(steps, context);
    if (!hasWheels && steps.some(({ name }) => name.includes('git+'))) await context.provide('git');
    // An option holds for a whole command, so only steps with the same options can share one.
    const byOptions = groupBy(steps, (step) => requestOf(step, context).options.join('\0'));
    for (const same of byOptions.values()) {
      const rejections = await installTogether(same, context);
      if (rejections.length > 0) return rejections;
    }
    return [];
  },
};
