import { failureOrRethrow, TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { plural, someOf } from '../../base/text.js';
import { installerOf } from '../../installers/kinds.js';
import type { Installer, Rejection } from '../../installers/installer.js';
import type { Change, RunContext } from '../../installers/run-context.js';
import type { Batch } from '../../resolver/batches.js';
import type { InstallStep } from '../../resolver/step.js';

/** The first step for each name. */
export function distinct(steps: readonly InstallStep[]): InstallStep[] {
  return [...groupBy(steps, ({ name }) => name).values()].flatMap((same) => same.slice(0, 1));
}

/** With `keepGoing`, installs all that can be: without the rejected steps, and by halves where nobody is named. */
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
    if (!keepGoing) {
      const hint =
        error.context.hint ??
        'With --keep-going, the package that is to blame is searched for, and the rest installed.';
      throw new TueError(
        error.code,
        `${error.message}, for ${someOf(steps.map(({ name }) => name))}`,
        {
          ...error.context,
          hint,
        },
      );
    }
    const half = steps.length >> 1;
    return [...(await retry(steps.slice(0, half))), ...(await retry(steps.slice(half)))];
  }
  const rejected = new Set(rejections.map(({ name }) => name));
  return keepGoing && rejected.size > 0
    ? [...rejections, ...(await retry(steps.filter(({ name }) => !rejected.has(name))))]
    : rejections;
}

/** A package manager's status does not prove that a package is there. */
async function confirm(
  installer: Installer,
  steps: InstallStep[],
  context: RunContext,
): Promise<Rejection[]> {
  if (steps.length === 0) return [];
  const undone = await (installer.undone?.(steps, context) ?? installer.missing(steps, context));
  return undone.map(({ name }) => {
    const message = `the ${installer.noun[0]} '${name}' is not there, although its installation reported success`;
    const hint =
      'Check whether another entry asks for a different version of it. The log has the whole output.';
    return { name, error: new TueError('package', message, { hint }) };
  });
}

/** Asks what is there, installs the rest, and notes what has changed. */
export async function runBatch(
  { kind, steps }: Batch,
  context: RunContext,
  keepGoing: boolean,
): Promise<Rejection[]> {
  const installer = installerOf(kind);
  const { host, changes } = context;
  const missing = await installer.missing(distinct(steps), context);
  if (missing.length === 0) return [];
  if (!installer.isPackageManager) return install(installer, missing, context, keepGoing);

  const title = `Installing ${plural(missing.length, ...installer.noun)}: ${someOf(
    missing.map(({ name }) => name),
    3,
  )}`;
  // Another version of what was there already is no addition of ours.
  const { inventory } = installer;
  const bounded = context.requirements.boundsOn(kind);
  const mayBeThere = missing
    .map(({ name }) => name)
    .filter((name) => bounded.has(name) || inventory?.identities(name).join() !== name);
  const there = mayBeThere.length > 0 ? await inventory?.versions(mayBeThere, context) : undefined;
  const changeOf = ({ name }: InstallStep): Change => ({
    verb: inventory?.identities(name).some((one) => there?.has(one)) ? 'updated' : 'installed',
    kind,
    name,
  });
  context.onIntent?.(missing.map(changeOf));
  let rejections: Rejection[] | undefined;
  try {
    return await host.reporter.activity(title, async (activity) => {
      const refused = await install(installer, missing, context, keepGoing);
      const wasCutShort = refused.length > 0 && !keepGoing;
      const reported = missing.filter((step) => !refused.some(({ name }) => name === step.name));
      rejections = wasCutShort
        ? refused
        : [...refused, ...(await confirm(installer, reported, context))];
      if (rejections.length > 0) activity.fail();
      return rejections;
    });
  } finally {
    // After a failure, only the machine knows how far the package manager got.
    const still = new Set(
      rejections?.length === 0
        ? []
        : await installer.missing(missing, context).catch(() => missing),
    );
    for (const step of missing) if (!still.has(step)) changes.push(changeOf(step));
  }
}
