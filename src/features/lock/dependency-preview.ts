import { filterRecord } from '../../base/records.js';
import { plural, someOf } from '../../base/text.js';
import { LOCKED_KINDS } from '../../installers/kinds.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Lock } from '../../schema/lock.js';

/** A plan has only the packages that recipes name. This says what a sync would do to their dependencies. */
export async function noteDependencies({ packages }: Lock, context: RunContext): Promise<void> {
  const { reporter } = context.host;
  for (const { lock, label } of LOCKED_KINDS) {
    const dependencies = filterRecord(packages[lock.key] ?? {}, ({ dependency }) => !!dependency);
    const names = Object.keys(dependencies);
    if (names.length === 0) continue;
    const installed = await lock.inventory.versions(names, context);
    for (const [name, { version }] of Object.entries(dependencies)) {
      const found = installed.get(name);
      if (found === undefined || found === version) continue;
      reporter.info(
        `the ${label.singular} ${name} is at ${found}, not ${version}; a sync changes that`,
      );
    }
    const missing = names.filter((name) => !installed.has(name));
    if (missing.length === 0) continue;
    const count = plural(missing.length, label.singular, label.plural);
    reporter.info(`a sync also installs ${count} that others need: ${someOf(missing)}`);
  }
}
