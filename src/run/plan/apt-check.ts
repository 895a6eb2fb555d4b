import type { TueError } from '../../base/error.js';
import { plural, someOf } from '../../base/text.js';
import type { Apt } from '../../installers/apt/apt.js';
import { halfConfiguredError, rejectionsIn } from '../../installers/apt/complaints.js';
import { hasLists } from '../../installers/apt/freshness.js';
import { installedPackages } from '../../installers/apt/installed.js';
import { simulate } from '../../installers/apt/simulation.js';
import { installerOf } from '../../installers/kinds.js';
import type { Rejection } from '../../installers/installer.js';
import type { RunContext } from '../../installers/run-context.js';
import { stepsOf } from '../../resolver/plan.js';
import { blame, type InstallStep } from '../../resolver/step.js';
import { distinct } from '../apply/batch.js';
import type { LockedPackages } from '../apply/locked-packages.js';
import type { Planning } from './planning.js';

/** The first batch with system packages to install, unless a step before it may add an archive. */
async function firstBatch({ plan, context }: Planning): Promise<InstallStep[]> {
  for (const stage of plan.stages) {
    if (stage.kind === 'script') return [];
    const installer = installerOf(stage.kind);
    if (!installer.addsArchives) continue;
    const missing = await installer.missing(distinct(stage.steps), context);
    if (missing.length > 0) return stage.kind === 'system' ? missing : [];
  }
  return [];
}

/** A run that changes things may renew the machine's lists. */
async function askMachine(requests: readonly string[], apt: Apt): Promise<Rejection[]> {
  await apt.lists.updateIfStale();
  const ask = (): Promise<Rejection[]> =>
    apt.foresee(requests, { options: [], unread: apt.lists.unread });
  const rejections = await ask();
  if (rejections.length === 0 || apt.lists.areNew()) return rejections;
  await apt.lists.update();
  return ask();
}

/** A dry run may not, so it checks a refusal against a copy of the archives' newest lists. */
async function askWithoutChange(
  requests: readonly string[],
  { apt, host }: RunContext,
): Promise<Rejection[]> {
  if ((await apt.foresee(requests, { options: [], unread: [] })).length === 0) return [];
  return apt.lists.withPrivateCopy(async (view) => {
    const rejections = await apt.foresee(requests, view);
    if (view.unread.length === 0) return rejections;
    // A real run renews keys first, and as root it can read the logins of private archives.
    for (const { error } of rejections)
      host.reporter.warn(`${error.message}\n${error.context.hint ?? ''}`);
    return [];
  });
}

async function noteUnchecked(
  { plan, context }: Planning,
  checked: readonly InstallStep[],
): Promise<void> {
  const { apt, host } = context;
  const checkedNames = new Set(checked.map(({ name }) => name));
  const later = distinct(stepsOf(plan, 'system')).flatMap(({ name }) =>
    checkedNames.has(name) ? [] : [name],
  );
  const missing = await apt.missing(later);
  if (missing.length === 0) return;
  const unknown = rejectionsIn((await simulate(apt.programs, missing)).outcome, missing).map(
    ({ name }) => name,
  );
  if (unknown.length === 0) return;
  host.reporter.info(
    `apt cannot install ${someOf(unknown)} yet; an earlier step may add the archive`,
  );
}

async function checkForDryRun(
  planning: Planning,
  steps: readonly InstallStep[],
): Promise<Rejection[]> {
  const { context } = planning;
  const { reporter } = context.host;
  const { unconfigured } = await installedPackages(context.host);
  if (unconfigured.length > 0) {
    const { context: details } = halfConfiguredError(unconfigured);
    reporter.warn(`an earlier run left ${someOf(unconfigured)} half configured. ${details.hint}`);
  }
  if (!hasLists()) {
    const packages = plural(steps.length, 'system package');
    if (steps.length > 0)
      reporter.info(`apt has no package lists yet, so ${packages} could not be looked up`);
    return [];
  }
  await noteUnchecked(planning, steps);
  const requests = steps.map(({ name }) => name);
  return steps.length > 0 ? askWithoutChange(requests, context) : [];
}

/** Asks apt what it would refuse, before anything has changed. */
export async function checkWithApt(
  planning: Planning,
  { dryRun, locked }: { dryRun: boolean; locked?: LockedPackages },
): Promise<TueError[]> {
  const { plan, context } = planning;
  const { apt, host } = context;
  if (host.offline || !host.which('apt-get') || !plan.stages.some(({ kind }) => kind === 'system'))
    return [];
  // A batch that is the whole plan fails before it has changed anything.
  if (!dryRun && plan.stages.length === 1) return [];
  // A locked version may differ from the newest in its conflicts, and has a fallback of its own.
  const steps = (await firstBatch(planning)).filter(
    (step) => (locked?.pin(step) ?? step).name === step.name,
  );
  const requests = steps.map(({ name }) => name);
  let rejections: Rejection[] = [];
  if (dryRun) rejections = await checkForDryRun(planning, steps);
  else if (steps.length > 0)
    rejections = await host.reporter.activity('Checking the plan with apt', () =>
      askMachine(requests, apt),
    );
  return rejections.flatMap(({ name, error }) =>
    steps.filter((step) => step.name === name).map((step) => blame(step, error)),
  );
}
