import path from 'node:path';
import { failureOrRethrow, type TueError } from '../../base/error.js';
import { groupBy } from '../../base/graph.js';
import { plural, someOf } from '../../base/text.js';
import type { Environment } from '../../environment/environment.js';
import { remove, removeEmptyUpTo } from '../../host/files.js';
import { inventoryOf, kindNamed } from '../../installers/kinds.js';
import type { RunContext } from '../../installers/run-context.js';
import type { PackageKindName } from '../../schema/package-syntax.js';
import { localWorkAt } from '../../vcs/source-types.js';
import type { Leftover } from '../plan/leftovers.js';

function removeLinks(links: readonly string[], { changes }: RunContext): void {
  for (const name of links) {
    remove(name);
    changes.push({ verb: 'removed', kind: 'link', name });
  }
}

async function removeClones(
  clones: readonly string[],
  environment: Environment,
  { host, changes }: RunContext,
): Promise<void> {
  for (const name of clones) {
    // Check again: the user may have worked in the clone while the question stood open.
    if ((await localWorkAt(host, name)).length > 0) continue;
    remove(name);
    removeEmptyUpTo(path.dirname(name), environment.dir);
    changes.push({ verb: 'removed', kind: 'checkout', name });
  }
}

async function removePackages(
  kind: PackageKindName,
  names: readonly string[],
  context: RunContext,
): Promise<void> {
  const { label } = kindNamed(kind);
  const count = plural(names.length, label.singular, label.plural);
  await context.host.reporter.activity(`Removing ${count}: ${someOf(names, 3)}`, async () =>
    inventoryOf(kind)?.uninstall(names, context),
  );
  for (const name of names) context.changes.push({ verb: 'removed', kind, name });
}

/** Removes the leftovers that have no reason to stay. A failure of one kind spares the others. */
export async function purge(
  environment: Environment,
  leftovers: readonly Leftover[],
  context: RunContext,
): Promise<TueError[]> {
  const going = leftovers.filter(({ kept }) => kept === undefined);
  const errors: TueError[] = [];
  for (const [kind, same] of groupBy(going, (leftover) => leftover.kind)) {
    const names = same.map(({ name }) => name);
    try {
      if (kind === 'link') removeLinks(names, context);
      else if (kind === 'checkout') await removeClones(names, environment, context);
      else await removePackages(kind, names, context);
    } catch (error) {
      errors.push(failureOrRethrow(error));
    }
  }
  return errors;
}
