import { failureOrRethrow, TueError } from '../../base/error.js';
import { plural, someOf } from '../../base/text.js';
import { describeProgress, type AptProgress } from '../../installers/apt/progress.js';
import type { Installer, Rejection } from '../../installers/installer.js';
import type { Kind } from '../../installers/kind.js';
import { inventoryOf, kindNamed } from '../../installers/kinds.js';
import type { Change, RunContext } from '../../installers/run-context.js';
import type { Batch } from '../../resolver/batches.js';
import type { InstallStep } from '../../resolver/step.js';

/** The first step for each name. */
export function distinct(steps: readonly InstallStep[]): InstallStep[] {
  const byName = new Map<string, InstallStep>();
  for (const step of steps) {
    if (!byName.has(step.name)) byName.set(step.name, step);
  }
  return [...byName.values()];
}

function namesOf(steps: readonly InstallStep[]): string[] {
  return steps.map(({ name }) => name);
}

function withoutRejected(steps: InstallStep[], rejections: readonly Rejection[]): InstallStep[] {
  const rejected = new Set(rejections.map(({ name }) => name));
  return steps.filter(({ name }) => !rejected.has(name));
}

function failureOfBatch(error: TueError, steps: readonly InstallStep[]): TueError {
  const hint =
    error.context.hint ??
    'With --keep-going, the package that is to blame is searched for, and the rest installed.';
  const message = `${error.message}, for ${someOf(namesOf(steps))}`;
  return new TueError(error.code, message, { ...error.context, hint });
}

/**
 * With `keepGoing`, installs all that can be installed. It tries again without the rejected steps.
 * Where the installer blames no step, it tries each half of the batch.
 */
async function install(
  installer: Installer,
  steps: InstallStep[],
  context: RunContext,
  keepGoing: boolean,
): Promise<Rejection[]> {
  const retry = async (some: InstallStep[]): Promise<Rejection[]> => {
    const missing = some.length > 0 ? await installer.missing(some, context) : [];
    return missing.length > 0 ? install(installer, missing, context, keepGoing) : [];
  };
  let rejections: Rejection[];
  try {
    rejections = await installer.install(steps, context);
  } catch (cause) {
    const error = failureOrRethrow(cause);
    if (error.code === 'privileges') throw error;
    if (steps.length === 1) return steps.map(({ name }) => ({ name, error }));
    if (!keepGoing) throw failureOfBatch(error, steps);
    const half = Math.floor(steps.length / 2);
    return [...(await retry(steps.slice(0, half))), ...(await retry(steps.slice(half)))];
  }
  if (!keepGoing || rejections.length === 0) return rejections;
  return [...rejections, ...(await retry(withoutRejected(steps, rejections)))];
}

/** A package manager's status does not prove that a package is there, so this asks again. */
async function installAndConfirm(
  { installer, label }: Kind,
  steps: InstallStep[],
  context: RunContext,
  keepGoing: boolean,
): Promise<Rejection[]> {
  const rejections = await install(installer, steps, context, keepGoing);
  const wasCutShort = rejections.length > 0 && !keepGoing;
  const reported = withoutRejected(steps, rejections);
  if (wasCutShort || reported.length === 0) return rejections;

  const undone = await (installer.undone?.(reported, context) ??
    installer.missing(reported, context));
  const hint =
    'Check whether another entry asks for a different version of it. The log has the whole output.';
  for (const { name } of undone) {
    const message = `the ${label.singular} '${name}' is not there, although its installation reported success`;
    rejections.push({ name, error: new TueError('package', message, { hint }) });
  }
  return rejections;
}

/** A package that is there in another version counts as updated, so that no purge removes it. */
async function changesFor({ kind, steps }: Batch, context: RunContext): Promise<Change[]> {
  const inventory = inventoryOf(kind);
  const identitiesOf = (name: string): string[] => inventory?.identities(name) ?? [name];
  const bounded = context.requirements.boundsOn(kind);
  const withVersion = namesOf(steps).filter(
    (name) => bounded.has(name) || identitiesOf(name).join() !== name,
  );
  const installed = withVersion.length > 0 ? await inventory?.versions(withVersion, context) : null;
  return namesOf(steps).map((name) => {
    const isThere = identitiesOf(name).some((identity) => installed?.has(identity));
    return { verb: isThere ? 'updated' : 'installed', kind, name };
  });
}

/** Asks what is there, installs the rest, and notes what has changed. */
export async function runBatch(
  batch: Batch,
  context: RunContext,
  keepGoing: boolean,
): Promise<Rejection[]> {
  const kind = kindNamed(batch.kind);
  const { installer, label } = kind;
  const missing = await installer.missing(distinct(batch.steps), context);
  if (missing.length === 0) return [];
  if (!installer.isPackageManager) return install(installer, missing, context, keepGoing);

  const count = plural(missing.length, label.singular, label.plural);
  const names = someOf(namesOf(missing), 3);
  const title = `Installing ${count}: ${names}`;
  const changes = await changesFor({ ...batch, steps: missing }, context);
  context.onIntent?.(changes);
  // apt's lists may be about to change. The next system batch looks ahead once it has updated them.
  if (!installer.addsArchives) context.apt.ahead?.look();
  if (batch.kind !== 'pip') context.pipAhead?.look();
  let hasSucceeded = false;
  try {
    return await context.host.reporter.activity(title, async (activity) => {
      // The percentage stands before the names, which a narrow window cuts off.
      const show = (progress?: AptProgress): void =>
        activity.update(
          progress ? `Installing ${count} (${describeProgress(progress)}): ${names}` : title,
        );
      const rejections = await context.apt.programs.withProgress(show, () =>
        installAndConfirm(kind, missing, context, keepGoing),
      );
      hasSucceeded = rejections.length === 0;
      if (!hasSucceeded) activity.fail();
      return rejections;
    });
  } finally {
    // After a failure, only the machine knows how far the package manager got.
    const undone = hasSucceeded
      ? []
      : await installer.missing(missing, context).catch(() => missing);
    const undoneNames = new Set(namesOf(undone));
    context.changes.push(...changes.filter(({ name }) => !undoneNames.has(name)));
  }
}
