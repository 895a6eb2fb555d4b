// Which packages of the checkout are tested.
import { failureOrRethrow, TueError, TueErrors } from '../../base/error.js';
import { reachable, reversed } from '../../base/graph.js';
import { didYouMean } from '../../base/suggest.js';
import { sortedUnique } from '../../base/text.js';
import { isInside } from '../../host/paths.js';
import type { Reporter } from '../../host/reporter.js';
import { changedSince, mergeBaseOf } from './changes.js';
import type { Checkout } from './checkout.js';
import type { Job } from './job.js';
import type { OwnPackages } from './packages.js';

export interface SelectionRequest {
  names: readonly string[];
  base?: string;
  /** Whether to select every package, whatever the job's variables say. */
  all: boolean;
  job?: Job;
}

export interface Selection {
  /** Sorted by name. */
  packages: string[];
  /** Why these, as the end of a sentence. */
  reason: string;
}

function everything({ folders }: OwnPackages, reason: string): Selection {
  return { packages: sortedUnique(folders.keys()), reason };
}

function named(names: readonly string[], { folders }: OwnPackages): Selection {
  const known = sortedUnique(folders.keys());
  const unknownError = (name: string): TueError =>
    new TueError('unknown-target', `the checkout has no package '${name}'`, {
      hint: didYouMean(name, known) ?? `It has: ${known.join(', ')}.`,
    });
  const unknown = names.filter((name) => !folders.has(name));
  if (unknown.length > 0) throw new TueErrors(unknown.map(unknownError));
  return { packages: sortedUnique(names), reason: 'named on the command line' };
}

/** A changed submodule is one path, and counts for every package in it. */
function packagesAt(changed: string, { folders }: OwnPackages): string[] {
  const touches = (folder: string): boolean =>
    isInside(`/${changed}`, `/${folder}`) || isInside(`/${folder}`, `/${changed}`);
  return [...folders].filter(([, folder]) => touches(folder)).map(([name]) => name);
}

/** The changed packages and their dependants. A change outside all packages can affect any. */
export function affectedBy(paths: readonly string[], own: OwnPackages, base: string): Selection {
  const outside = paths.find((changed) => packagesAt(changed, own).length === 0);
  if (outside !== undefined) {
    return everything(own, `${outside} has changed, and lies outside all packages`);
  }
  const changed = paths.flatMap((file) => packagesAt(file, own));
  const packages = sortedUnique(reachable(reversed(own.graph), changed));
  return { packages, reason: `changed since ${base}, or depending on a package that has` };
}

async function changedAgainst(
  bases: readonly string[],
  checkout: Checkout,
  own: OwnPackages,
): Promise<Selection> {
  const { git, root } = checkout;
  if (!git) throw new TueError('source', `${root} is no git checkout, so it has no base`);
  const paths = await changedSince(git, await mergeBaseOf(git, bases));
  const sources = paths.filter((file) => !checkout.isOutput(file));
  return affectedBy(sources, own, bases.at(-1) ?? '');
}

export async function select(
  { names, base, all, job }: SelectionRequest,
  checkout: Checkout,
  own: OwnPackages,
  reporter: Reporter,
): Promise<Selection> {
  if (names.length > 0) {
    if (base) reporter.info('--base has no effect, since packages are named');
    return named(names, own);
  }
  if (base) return changedAgainst([base], checkout, own);
  if (all || !job || job.bases.length === 0) return everything(own, 'there is no base');
  try {
    return await changedAgainst(job.bases, checkout, own);
  } catch (error) {
    // The user did not ask for this base, and testing too much is safe.
    const { message, context } = failureOrRethrow(error);
    reporter.warn(`${message}, so all packages are selected. ${context.hint ?? ''}`.trim());
    return everything(own, `the base of this ${job.service} job is not in the checkout`);
  }
}
