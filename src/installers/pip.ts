import path from 'node:path';
import semver from 'semver';
import { TueError } from '../base/error.js';
import { groupBy } from '../base/graph.js';
import { words } from '../base/text.js';
import { refuseOffline } from '../host/download.js';
import { resolveUserPath } from '../host/paths.js';
import { lastWords, PLAIN_LOCALE, type Outcome } from '../host/process.js';
import { parsePipRequest, type PipRequest } from '../schema/pip-request.js';
import type { Installer, Rejection, StepFor } from './installer.js';
import type { Machine } from './machine.js';
import { pipInventory, projectOf } from './pip-inventory.js';
import { systemPython, unsatisfied } from './pip-status.js';
import { installWithUv } from './uv.js';

type Step = StepFor<'pip'>;

/** The first pip that resolves dependencies properly, and reads today's wheels. */
const OLDEST_USABLE_PIP = '20.3.0';

function requestOf({ name, origin }: Step): PipRequest {
  const request = parsePipRequest(name);
  if (typeof request === 'string') throw new TueError('recipe', `'${name}' ${request}`);
  const located = (requirement: string): string =>
    /^[~./]/.test(requirement) ? resolveUserPath(requirement, path.dirname(origin?.file ?? '.')) : requirement;
  return { ...request, requirements: request.requirements.map(located) };
}

/** The steps that pip's output turns down by name. */
function rejectionsIn(outcome: Outcome, steps: readonly Step[]): Rejection[] {
  const unknown = /No matching distribution found for (\S+)/.exec(outcome.stderr)?.[1];
  const isNamed = (step: Step): boolean =>
    requestOf(step).requirements.some((wanted) => projectOf(wanted) === projectOf(unknown ?? ''));
  const named = steps.filter(isNamed);
  // Of several ranges for one project, only trying them tells which cannot be met.
  return (named.length === 1 ? named : []).map(({ name }) => ({
    name,
    error: new TueError('package', `pip finds no '${name}'`, {
      output: lastWords(outcome, 4),
      hint: 'Check the name and the version range, and that the package index can be reached.',
    }),
  }));
}

async function usablePip({ system, site }: Machine): Promise<string[]> {
  const { host } = system;
  if (!site.python && !systemPython(host)) await system.provide('python3');
  const python = site.python ?? systemPython(host) ?? 'python3';
  const install = [python, '-m', 'pip', 'install', ...(site.python ? [] : ['--user'])];
  let { pip } = await unsatisfied(host, python, []);
  if (pip === null) {
    await system.providePackages(['python3-pip']);
    ({ pip } = await unsatisfied(host, python, []));
  }
  if (!host.offline && semver.lt(semver.coerce(pip) ?? OLDEST_USABLE_PIP, OLDEST_USABLE_PIP))
    await host.run([...install, '--upgrade', 'pip'], { show: 'progress' });
  return install;
}

export const pip: Installer<'pip'> = {
  noun: ['pip package', 'pip packages'],
  isPackageManager: true,
  inventory: pipInventory,

  async missing(steps, { system: { host }, site }) {
    const python = site.python ?? systemPython(host);
    if (!python) return steps;
    const { lacking } = await unsatisfied(
      host,
      python,
      steps.flatMap((step) => requestOf(step).requirements),
    );
    return steps.filter((step) => requestOf(step).requirements.some((requirement) => lacking.has(requirement)));
  },

  async install(steps, machine) {
    const { system, site } = machine;
    const { host } = system;
    const remote = steps.find(({ name }) => /(?<!file):\/\//.test(name));
    if (remote) refuseOffline(host, `installing '${remote.name}'`);
    const install = await usablePip(machine);
    const local = words(host.variables.PIP_FIND_LINKS ?? '').filter((link) => !/^https?:/.test(link));
    const offline = host.offline ? { PIP_NO_INDEX: '1', PIP_FIND_LINKS: local.join(' ') || '/nonexistent' } : {};
    if (steps.some(({ name }) => name.includes('git+'))) await system.provide('git');
    // An option holds for a whole command, so only steps with the same options can share one.
    for (const group of groupBy(steps, (step) => requestOf(step).options.join('\0')).values()) {
      const requests = group.map(requestOf);
      const editable = requests.flatMap(({ editable, requirements }) =>
        editable ? requirements.map((one) => `--editable=${one}`) : [],
      );
      const plain = requests.flatMap(({ editable, requirements }) => (editable ? [] : requirements));
      const isOrdinary = editable.length === 0 && requests[0]?.options.length === 0;
      if (isOrdinary && site.python && (await installWithUv(host, site.python, plain))) continue;
      const outcome = await host.attempt([...install, ...(requests[0]?.options ?? []), ...editable, '--', ...plain], {
        cwd: '/',
        show: 'progress',
        variables: {
          ...PLAIN_LOCALE,
          ...offline,
          PIP_NO_INPUT: '1',
          PIP_DISABLE_PIP_VERSION_CHECK: '1',
          GIT_TERMINAL_PROMPT: '0',
        },
      });
      if (outcome.status === 0) continue;
      if (outcome.stderr.includes('externally-managed-environment')) {
        const error = new TueError(
          'package',
          "pip refuses to install beside the system's Python packages (externally-managed-environment)",
          {
            hint: "Give the environment a virtual environment with 'tue-env init-venv', then run the command again.",
          },
        );
        return steps.map(({ name }) => ({ name, error }));
      }
      const rejections = rejectionsIn(outcome, group);
      if (rejections.length > 0) return rejections;
      throw new TueError('package', 'pip install failed', { output: lastWords(outcome, 20) });
    }
    return [];
  },
};
