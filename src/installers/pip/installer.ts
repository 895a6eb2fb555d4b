import path from 'node:path';
import coerce from 'semver/functions/coerce.js';
import lt from 'semver/functions/lt.js';
import { TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { refuseOffline } from '../../host/download.js';
import { resolveUserPath } from '../../host/paths.js';
import { lastWords } from '../../host/process.js';
import { parsePipRequest, type PipRequest } from '../../schema/pip-request.js';
import type { Installer, Rejection, StepFor } from '../installer.js';
import { jointBound } from '../requirements.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf, pipInstall, wheelFolderOf } from './command.js';
import { statusFor } from './constraints.js';
import { LockedInstall } from './locked-install.js';
import { projectOf } from './names.js';
import { installResolving, type Group } from './resolving.js';
import { systemPython, unsatisfied } from './status.js';

type Step = StepFor<'pip'>;

/** The first pip that resolves dependencies properly, and reads today's wheels. */
const OLDEST_USABLE_PIP = '20.3.0';

function hasPython({ python, host }: RunContext): boolean {
  return Boolean(python ?? systemPython(host));
}

/** The step's requirements, with absolute folders, and with the bounds of the manifests. */
function requestOf({ name, origin }: Step, context: RunContext): PipRequest {
  const request = parsePipRequest(name);
  if (typeof request === 'string') throw new TueError('recipe', `'${name}' ${request}`);
  const recipeDir = path.dirname(origin?.file ?? '.');
  const requirements = request.requirements.map((requirement) =>
    /^[~./]/.test(requirement) ? resolveUserPath(requirement, recipeDir) : requirement,
  );
  const bound = jointBound(context.requirements.boundsOn('pip').get(name) ?? []);
  const project = projectOf(requirements[0] ?? '');
  const isByName = /^[\w-]+$/.test(project) && !request.editable;
  if (bound && isByName) requirements.push(project + bound);
  return { ...request, requirements };
}

function requirementsOf(steps: readonly Step[], context: RunContext): string[] {
  return steps.flatMap((step) => requestOf(step, context).requirements);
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
  const isTooOld = lt(coerce(version) ?? OLDEST_USABLE_PIP, OLDEST_USABLE_PIP);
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
