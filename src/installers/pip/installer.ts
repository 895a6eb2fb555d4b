import path from 'node:path';
import semver from 'semver';
import { TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { refuseOffline } from '../../host/download.js';
import { resolveUserPath } from '../../host/paths.js';
import { lastWords, type Outcome } from '../../host/process.js';
import { parsePipRequest, type PipRequest } from '../../schema/pip-request.js';
import type { Installer, Rejection, StepFor } from '../installer.js';
import { ALLOW_BREAKING_FLAG, jointBound } from '../requirements.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf, pipInstall } from './command.js';
import { isConflict, rejectionsIn } from './complaints.js';
import { constraintsFor, NO_CONSTRAINTS, type Constraints } from './constraints.js';
import { projectOf } from './inventory.js';
import { systemPython, unsatisfied } from './status.js';
import { installWithUv } from './uv.js';

type Step = StepFor<'pip'>;

/** The requirements of entries that have the same options. They share one pip command. */
interface Group {
  options: string[];
  editable: string[];
  plain: string[];
}

/** The first pip that resolves dependencies properly, and reads today's wheels. */
const OLDEST_USABLE_PIP = '20.3.0';

/** These would make pip replace the installed packages that we name only to keep them working. */
const REPLACING_OPTIONS = [
  '--upgrade',
  '-U',
  '--ignore-installed',
  '-I',
  '--force-reinstall',
  '--no-deps',
];

function installFailure(outcome: Outcome): TueError {
  return new TueError('package', 'pip install failed', { output: lastWords(outcome, 20) });
}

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

async function pipVersion(context: RunContext): Promise<string | null> {
  return (await unsatisfied(context.host, interpreterOf(context), [])).pip;
}

async function providePip(context: RunContext): Promise<void> {
  if (!hasPython(context)) await context.provide('python3');
  let version = await pipVersion(context);
  if (version === null) {
    await context.providePackages(['python3-pip']);
    version = await pipVersion(context);
  }
  const isTooOld = semver.lt(semver.coerce(version) ?? OLDEST_USABLE_PIP, OLDEST_USABLE_PIP);
  if (!isTooOld || context.host.offline) return;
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

/**
 * First keeps to what every installed package needs. If that conflicts, it names those packages
 * too, so that pip may move them to versions that fit.
 */
async function installWithin(
  { ofTargets, ofPackages, packages }: Constraints,
  { options, editable, plain }: Group,
  context: RunContext,
): Promise<Outcome> {
  const args = [...options, ...editable.map((one) => `--editable=${one}`), '--', ...plain];
  const outcome = await pipInstall(context, args, [...ofTargets, ...ofPackages]);
  const replaces = options.some((option) => REPLACING_OPTIONS.includes(option));
  if (!isConflict(outcome) || ofPackages.length === 0 || replaces) return outcome;
  return pipInstall(context, [...args, ...packages], ofTargets);
}

/** uv takes only plain requirements for a venv. Returns whether it has installed them. */
async function tryUv(
  group: Group,
  constraints: Constraints,
  context: RunContext,
): Promise<boolean> {
  const { host, python } = context;
  if (!python || group.editable.length > 0 || group.options.length > 0) return false;
  const kept = [...constraints.ofTargets, ...constraints.ofPackages];
  return installWithUv(host, python, group.plain, kept);
}

async function installWithPip(
  names: string[],
  group: Group,
  constraints: Constraints,
  context: RunContext,
): Promise<Rejection[]> {
  let outcome = await installWithin(constraints, group, context);
  if (isConflict(outcome) && context.requirements.mayBreak) {
    const allowance = `It goes ahead, as ${ALLOW_BREAKING_FLAG} allows.`;
    for (const { error } of rejectionsIn(outcome, names, constraints)) {
      context.host.reporter.warn(`${error.message}. ${allowance}`);
    }
    outcome = await installWithin(NO_CONSTRAINTS, group, context);
  }
  if (outcome.status === 0) return [];
  const rejections = rejectionsIn(outcome, names, constraints);
  if (rejections.length === 0) throw installFailure(outcome);
  return rejections;
}

/** pip keeps an installed package if a new commit has the same version number. Force those. */
async function replaceStaleCode({ options, plain }: Group, context: RunContext): Promise<void> {
  const fromGit = plain.filter((requirement) => requirement.includes('git+'));
  if (fromGit.length === 0) return;
  const { lacking } = await unsatisfied(context.host, interpreterOf(context), fromGit);
  if (lacking.size === 0) return;
  const args = [...options, '--force-reinstall', '--no-deps', '--', ...lacking];
  const outcome = await pipInstall(context, args);
  if (outcome.status !== 0) throw installFailure(outcome);
}

async function installTogether(steps: readonly Step[], context: RunContext): Promise<Rejection[]> {
  const { host, requirements } = context;
  const group = groupOf(steps, context);
  const asked = [...group.editable, ...group.plain];
  const constraints = await constraintsFor(asked, interpreterOf(context), requirements, host);
  if (!(await tryUv(group, constraints, context))) {
    const names = steps.map(({ name }) => name);
    const rejections = await installWithPip(names, group, constraints, context);
    if (rejections.length > 0) return rejections;
  }
  await replaceStaleCode(group, context);
  return [];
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
    if (remote) refuseOffline(context.host, `installing '${remote.name}'`);
    await providePip(context);
    if (steps.some(({ name }) => name.includes('git+'))) await context.provide('git');
    // An option holds for a whole command, so only steps with the same options can share one.
    const byOptions = groupBy(steps, (step) => requestOf(step, context).options.join('\0'));
    for (const same of byOptions.values()) {
      const rejections = await installTogether(same, context);
      if (rejections.length > 0) return rejections;
    }
    return [];
  },
};
