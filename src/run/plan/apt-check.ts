// Asks apt what it would refuse, before anything has changed.
import type { TueError } from '../../base/error.js';
import { plural, someOf } from '../../base/text.js';
import type { Apt } from '../../installers/apt/apt.js';
import { halfConfiguredError, rejectionsIn } from '../../installers/apt/complaints.js';
import { hasLists } from '../../installers/apt/freshness.js';
import { installedPackages } from '../../installers/apt/installed.js';
import { simulate } from '../../installers/apt/simulation.js';
import type { Rejection } from '../../installers/installer.js';
import { installerOf } from '../../installers/kinds.js';
import type { RunContext } from '../../installers/run-context.js';
import { stepsOf } from '../../resolver/plan.js';
import { blame, type InstallStep } from '../../resolver/step.js';
import { distinct } from '../apply/batch.js';
import type { LockedPackages } from '../apply/locked-packages.js';
import type { Resolved } from './resolve.js';

function namesOf(steps: readonly { name: string }[]): string[] {
  return steps.map(({ name }) => name);
}

function canAskApt({ plan, context: { host } }: Resolved): boolean {
  const usesApt = plan.stages.some(({ kind }) => kind === 'system');
  return usesApt && !host.offline && host.which('apt-get') !== undefined;
}

/** The first batch with system packages to install, unless a step before it may add an archive. */
async function firstBatch({ plan, context }: Resolved): Promise<InstallStep[]> {
  for (const stage of plan.stages) {
    if (stage.kind === 'script') return [];
    const installer = installerOf(stage.kind);
    if (!installer.addsArchives) continue;
    const missing = await installer.missing(distinct(stage.steps), context);
    if (missing.length > 0) return stage.kind === 'system' ? missing : [];
  }
  return [];
}

/** Leaves out locked packages: a locked version has its own conflicts, and its own fallback. */
async function stepsToCheck(resolved: Resolved, locked?: LockedPackages): Promise<InstallStep[]> {
  const steps = await firstBatch(resolved);
  if (!locked) return steps;
  return steps.filter((step) => locked.pin(step).every(({ name }) => name === step.name));
}

function blamed(rejections: readonly Rejection[], steps: readonly InstallStep[]): TueError[] {
  return rejections.flatMap(({ name, error }) =>
    steps.filter((step) => step.name === name).map((step) => blame(step, error)),
  );
}

/** Renews the machine's package lists before it believes a refusal. */
async function askMachine(requests: readonly string[], apt: Apt): Promise<Rejection[]> {
  await apt.lists.updateIfStale();
  const ask = (): Promise<Rejection[]> =>
    apt.foresee(requests, { options: [], unread: apt.lists.unread });
  const rejections = await ask();
  if (rejections.length === 0 || apt.lists.areNew()) return rejections;
  await apt.lists.update();
  return ask();
}

/** Leaves the machine's package lists alone, and checks a refusal against a fresh copy instead. */
async function askWithoutChange(
  requests: readonly string[],
  { apt, host }: RunContext,
): Promise<Rejection[]> {
  const withOldLists = await apt.foresee(requests, { options: [], unread: [] });
  if (withOldLists.length === 0) return [];
  return apt.lists.withPrivateCopy(async (view) => {
    const rejections = await apt.foresee(requests, view);
    if (view.unread.length === 0) return rejections;
    // A real run may read more archives: it renews keys, and root can read their logins.
    for (const { error } of rejections) {
      host.reporter.warn(`${error.message}\n${error.context.hint ?? ''}`);
    }
    return [];
  });
}

async function warnOfUnconfigured({ host }: RunContext): Promise<void> {
  const { unconfigured } = await installedPackages(host);
  if (unconfigured.length === 0) return;
  const { hint } = halfConfiguredError(unconfigured).context;
  host.reporter.warn(`an earlier run left ${someOf(unconfigured)} half configured. ${hint}`);
}

/** Names the packages of later batches that no archive has yet. */
async function noteUnchecked(resolved: Resolved, checked: readonly InstallStep[]): Promise<void> {
  const { apt, host } = resolved.context;
  const checkedNames = new Set(namesOf(checked));
  const all = namesOf(distinct(stepsOf(resolved.plan, 'system')));
  const missing = await apt.missing(all.filter((name) => !checkedNames.has(name)));
  if (missing.length === 0) return;
  const { outcome } = await simulate(apt.programs, missing);
  const unknown = namesOf(rejectionsIn(outcome, missing));
  if (unknown.length === 0) return;
  const message = `apt cannot install ${someOf(unknown)} yet; an earlier step may add the archive`;
  host.reporter.info(message);
}

export async function checkWithApt(
  resolved: Resolved,
  locked?: LockedPackages,
): Promise<TueError[]> {
  // A batch that is the whole plan fails by itself before it has changed anything.
  if (!canAskApt(resolved) || resolved.plan.stages.length === 1) return [];
  const steps = await stepsToCheck(resolved, locked);
  if (steps.length === 0) return [];
  const { apt, host } = resolved.context;
  const rejections = await host.reporter.activity('Checking the plan with apt', () =>
    askMachine(namesOf(steps), apt),
  );
  return blamed(rejections, steps);
}

/** The same check for a preview, which must not change apt's package lists. */
export async function previewWithApt(
  resolved: Resolved,
  locked?: LockedPackages,
): Promise<TueError[]> {
  if (!canAskApt(resolved)) return [];
  const { context } = resolved;
  const steps = await stepsToCheck(resolved, locked);
  await warnOfUnconfigured(context);
  if (!hasLists()) {
    const packages = plural(steps.length, 'system package');
    const message = `apt has no package lists yet, so ${packages} could not be looked up`;
    if (steps.length > 0) context.host.reporter.info(message);
    return [];
  }
  await noteUnchecked(resolved, steps);
  if (steps.length === 0) return [];
  return blamed(await askWithoutChange(namesOf(steps), context), steps);
}
