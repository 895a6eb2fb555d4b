import path from 'node:path';
import semver from 'semver';
import { TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { words } from '../../base/text.js';
import { refuseOffline } from '../../host/download.js';
import { writeAtomically } from '../../host/files.js';
import { resolveUserPath } from '../../host/paths.js';
import { lastWords, PLAIN_LOCALE, type Outcome } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { stallTimeout } from '../../host/stall.js';
import { parsePipRequest, pipName, type PipRequest } from '../../schema/pip-request.js';
import type { Installer, Rejection, StepFor } from '../installer.js';
import { asOneName, type PackageKind } from '../kind.js';
import type { RunContext } from '../run-context.js';
import { isConflict, rejectionsIn } from './complaints.js';
import { constraintsFor, NO_CONSTRAINTS, type Constraints } from './constraints.js';
import { pipInventory, projectOf, requirementsIn } from './inventory.js';
import { systemPython, unsatisfied } from './status.js';
import { ALLOW_BREAKING_FLAG, jointBound } from '../requirements.js';
import { installWithUv } from './uv.js';

type Step = StepFor<'pip'>;

/** The first pip that resolves dependencies properly, and reads today's wheels. */
const OLDEST_USABLE_PIP = '20.3.0';

/** With one of these, pip would also replace the installed packages that are named only to keep them working. */
const REPLACING_OPTIONS = [
  '--upgrade',
  '-U',
  '--ignore-installed',
  '-I',
  '--force-reinstall',
  '--no-deps',
];

/** The entry's requirements, with its folders made absolute, and with the bounds that manifests put on it. */
function requestOf({ name, origin }: Step, context: RunContext): PipRequest {
  const request = parsePipRequest(name);
  if (typeof request === 'string') throw new TueError('recipe', `'${name}' ${request}`);
  const requirements = request.requirements.map((requirement) =>
    /^[~./]/.test(requirement)
      ? resolveUserPath(requirement, path.dirname(origin?.file ?? '.'))
      : requirement,
  );
  const bound = jointBound(context.requirements.boundsOn('pip').get(name) ?? []);
  const project = projectOf(requirements[0] ?? '');
  if (bound && /^[\w-]+$/.test(project) && !request.editable) requirements.push(project + bound);
  return { ...request, requirements };
}

function pythonOf(context: RunContext): string {
  return context.python ?? systemPython(context.host) ?? 'python3';
}

function pipInstall(
  context: RunContext,
  args: readonly string[],
  constraints: readonly string[] = [],
): Promise<Outcome> {
  const { host } = context;
  const localLinks = words(host.variables.PIP_FIND_LINKS ?? '').filter(
    (link) => !/^https?:/.test(link),
  );
  const variables = {
    ...PLAIN_LOCALE,
    ...(host.offline && {
      PIP_NO_INDEX: '1',
      PIP_FIND_LINKS: localLinks.join(' ') || '/nonexistent',
    }),
    PIP_NO_INPUT: '1',
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
    GIT_TERMINAL_PROMPT: '0',
    GIT_HTTP_LOW_SPEED_LIMIT: '1',
    GIT_HTTP_LOW_SPEED_TIME: `${stallTimeout(host.variables)}`,
    ...(host.variables.TUE_ENV_STALL_TIMEOUT && {
      PIP_DEFAULT_TIMEOUT: `${stallTimeout(host.variables)}`,
    }),
  };
  // pip and git time their HTTP connections themselves, but nothing times SSH.
  const untimed = args.find((word) => /git\+(ssh|git):/.test(word));
  const connection = untimed === undefined ? undefined : { name: untimed, wakesOnlyForData: true };
  return withScratch((dir) => {
    const command = [
      pythonOf(context),
      '-m',
      'pip',
      'install',
      ...(context.python ? [] : ['--user']),
    ];
    if (constraints.length > 0) {
      const file = path.join(dir, 'constraints.txt');
      writeAtomically(file, `${constraints.join('\n')}\n`);
      command.push(`--constraint=${file}`);
    }
    return host.attempt([...command, ...args], {
      cwd: '/',
      show: 'progress',
      variables,
      connection,
    });
  });
}

async function providePip(context: RunContext): Promise<void> {
  const { host } = context;
  if (!context.python && !systemPython(host)) await context.provide('python3');
  let { pip } = await unsatisfied(host, pythonOf(context), []);
  if (pip === null) {
    await context.providePackages(['python3-pip']);
    ({ pip } = await unsatisfied(host, pythonOf(context), []));
  }
  if (host.offline || semver.gte(semver.coerce(pip) ?? OLDEST_USABLE_PIP, OLDEST_USABLE_PIP))
    return;
  const outcome = await pipInstall(context, ['--upgrade', 'pip']);
  if (outcome.status !== 0)
    throw new TueError('package', `cannot upgrade pip ${pip}`, { output: lastWords(outcome) });
}

/** One pip command: the requirements of entries that have the same options. */
interface Command {
  options: string[];
  editable: string[];
  plain: string[];
}

function commandFor(steps: readonly Step[], context: RunContext): Command {
  const requests = steps.map((step) => requestOf(step, context));
  return {
    options: requests[0]?.options ?? [],
    editable: requests.flatMap(({ editable, requirements }) => (editable ? requirements : [])),
    plain: requests.flatMap(({ editable, requirements }) => (editable ? [] : requirements)),
  };
}

/** First leaves every installed package's needs as they are. On a conflict, lets pip move those packages too. */
async function installWithin(
  constraints: Constraints,
  command: Command,
  context: RunContext,
): Promise<Outcome> {
  const { ofTargets, ofPackages, packages } = constraints;
  const args = [
    ...command.options,
    ...command.editable.map((one) => `--editable=${one}`),
    '--',
    ...command.plain,
  ];
  const outcome = await pipInstall(context, args, [...ofTargets, ...ofPackages]);
  const mayWiden =
    ofPackages.length > 0 && !command.options.some((option) => REPLACING_OPTIONS.includes(option));
  return isConflict(outcome) && mayWiden
    ? pipInstall(context, [...args, ...packages], ofTargets)
    : outcome;
}

/** pip keeps an installed package whose version number equals that of the code at a URL, even if the code differs. */
async function replaceStaleCode({ options, plain }: Command, context: RunContext): Promise<void> {
  const fromGit = plain.filter((requirement) => requirement.includes('git+'));
  if (fromGit.length === 0) return;
  const { lacking } = await unsatisfied(context.host, pythonOf(context), fromGit);
  if (lacking.size === 0) return;
  const outcome = await pipInstall(context, [
    ...options,
    '--force-reinstall',
    '--no-deps',
    '--',
    ...lacking,
  ]);
  if (outcome.status !== 0)
    throw new TueError('package', 'pip install failed', { output: lastWords(outcome, 20) });
}

async function installTogether(steps: readonly Step[], context: RunContext): Promise<Rejection[]> {
  const { host, requirements } = context;
  const { python } = context;
  const command = commandFor(steps, context);
  const constraints = await constraintsFor(
    [...command.editable, ...command.plain],
    pythonOf(context),
    requirements,
    host,
  );
  const isOrdinary = command.editable.length === 0 && command.options.length === 0;
  const kept = [...constraints.ofTargets, ...constraints.ofPackages];
  if (!(isOrdinary && python && (await installWithUv(host, python, command.plain, kept)))) {
    const names = steps.map(({ name }) => name);
    let outcome = await installWithin(constraints, command, context);
    if (isConflict(outcome) && requirements.mayBreak) {
      for (const { error } of rejectionsIn(outcome, names, constraints))
        host.reporter.warn(`${error.message}. It goes ahead, as ${ALLOW_BREAKING_FLAG} allows.`);
      outcome = await installWithin(NO_CONSTRAINTS, command, context);
    }
    if (outcome.status !== 0) {
      const rejections = rejectionsIn(outcome, names, constraints);
      if (rejections.length > 0) return rejections;
      throw new TueError('package', 'pip install failed', { output: lastWords(outcome, 20) });
    }
  }
  await replaceStaleCode(command, context);
  return [];
}

async function stepsLacking(
  steps: Step[],
  context: RunContext,
  which: 'lacking' | 'refuted',
): Promise<Step[]> {
  const requirements = steps.map((step) => requestOf(step, context).requirements);
  const found = (await unsatisfied(context.host, pythonOf(context), requirements.flat()))[which];
  return steps.filter((_, index) =>
    requirements[index]?.some((requirement) => found.has(requirement)),
  );
}

const installer: Installer<'pip'> = {
  isPackageManager: true,

  async missing(steps, context) {
    if (!context.python && !systemPython(context.host)) return steps;
    return stepsLacking(steps, context, 'lacking');
  },

  undone: (steps, context) => stepsLacking(steps, context, 'refuted'),

  async install(steps, context) {
    const remote = steps.find(({ name }) => /(?<!file):\/\//.test(name));
    if (remote) refuseOffline(context.host, `installing '${remote.name}'`);
    await providePip(context);
    if (steps.some(({ name }) => name.includes('git+'))) await context.provide('git');
    // An option holds for a whole command, so only steps with the same options can share one.
    for (const group of groupBy(steps, (step) =>
      requestOf(step, context).options.join('\0'),
    ).values()) {
      const rejections = await installTogether(group, context);
      if (rejections.length > 0) return rejections;
    }
    return [];
  },
};

declare module '../../schema/package-syntax.js' {
  interface PackageKinds {
    pip: 'pip' | 'pip3';
  }
}

export const pip: PackageKind<'pip'> = {
  name: 'pip',
  label: { verb: 'Install', singular: 'pip package', plural: 'pip packages' },
  entry: { types: ['pip', 'pip3'], name: pipName },
  // A name may hold options, which belong to all of its requirements.
  packagesIn: (name) => [name],
  namesInCall: asOneName,
  order: { immediate: 20, deferred: 40 },
  takesBound: (name) => requirementsIn(name).length === 1,
  rosdepInstaller: 'pip',
  worksInImage: true,
  lock: { key: 'pip', inventory: { ...pipInventory, livesInVenv: true, locksDependencies: true } },
  installer,
};
