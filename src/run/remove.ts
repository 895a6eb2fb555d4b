import { TueError, TueErrors } from '../base/error.js';
import { matchNames } from '../base/glob.js';
import { reversed } from '../base/graph.js';
import { didYouMean } from '../base/suggest.js';
import { someOf } from '../base/text.js';
import type { Environment } from '../environment/environment.js';
import {
  installedTargets,
  markInstalled,
  recordedEdges,
  writeEdges,
  writeTargetSetup,
} from '../environment/records.js';
import { readState, writeState } from '../environment/state.js';
import type { Reporter } from '../host/reporter.js';
import { changeEnvironment } from './session.js';
import { narrow, reportOrphans, type Orphans } from './record.js';

export interface Removal {
  removed: string[];
  orphans: Orphans;
}

function removeNow(
  environment: Environment,
  patterns: readonly string[],
  dryRun: boolean,
  reporter: Reporter,
): Removal {
  const installed = installedTargets(environment);
  const recorded = recordedEdges(environment);
  const notInstalled = (name: string): TueError => {
    const dependants = reversed(recorded).get(name);
    const hint = dependants
      ? `It is there because of ${someOf(dependants)}; see 'tue-get why ${name}'.`
      : didYouMean(name, installed);
    return new TueError('unknown-target', `'${name}' is not one of the targets that you installed`, { hint });
  };
  const errors = patterns.filter((pattern) => matchNames(pattern, installed).length === 0).map(notInstalled);
  if (errors.length > 0) throw new TueErrors(errors);

  const removed = [...new Set(patterns.flatMap((pattern) => matchNames(pattern, installed)))];
  const { edges, state, orphans } = narrow(
    recorded,
    readState(environment),
    installed.filter((name) => !removed.includes(name)),
  );
  if (!dryRun) {
    for (const name of removed) markInstalled(environment, name, false);
    writeTargetSetup(environment, edges);
    writeEdges(environment, edges);
    writeState(environment, state);
  }
  for (const name of removed.filter((other) => edges.has(other)))
    reporter.info('other targets still need it, so it stays as a dependency', name);
  const left = { ...orphans, targets: orphans.targets.filter((name) => !removed.includes(name)) };
  reportOrphans(left, environment, reporter);
  return { removed, orphans: left };
}

/** Takes targets out of the records and the shell's setup. It reads no recipe, so it works for a deleted target too. */
export function removeTargets(
  environment: Environment,
  patterns: readonly string[],
  dryRun: boolean,
  reporter: Reporter,
): Promise<Removal> {
  return changeEnvironment(environment, reporter, () =>
    Promise.resolve(removeNow(environment, patterns, dryRun, reporter)),
  );
}
