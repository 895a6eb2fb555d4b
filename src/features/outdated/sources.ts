// The sources of a planned update, and those that only the records know.
import pLimit from 'p-limit';
import { failureOrRethrow } from '../../base/error.js';
import { reachable } from '../../base/graph.js';
import { withoutSecrets } from '../../base/secrets.js';
import { sortedUnique } from '../../base/text.js';
import { Places } from '../../environment/places.js';
import { recordedEdges } from '../../environment/records/installed.js';
import type { Host } from '../../host/process.js';
import { stepsOf } from '../../resolver/plan.js';
import type { Repository } from '../../resolver/step.js';
import type { PlannedRun } from '../../run/plan/plan-run.js';
import type { StoredRequirement } from '../../schema/state.js';
import { isInstalled, sourceAt } from '../../vcs/source-types.js';
import { reportOnCheckout } from './checkouts.js';
import { joined, type Report, type Subject } from './report.js';

const DROPPED = 'after an update, no target needs it';

/** A script's source is in no plan. Its checkout tells where it came from. */
async function repositoryOf(
  { name: path, version }: StoredRequirement,
  host: Host,
): Promise<Repository | undefined> {
  const source = sourceAt(path);
  if (!source || !isInstalled(source, host)) return undefined;
  const { url } = await source.version(host, path);
  return url === undefined ? undefined : { type: source.type, url, path, version };
}

async function reportOnSource(
  subject: Subject,
  repository: Repository | undefined,
  { context }: PlannedRun,
): Promise<Partial<Report>> {
  const unchecked = (message: string): Partial<Report> => ({
    unchecked: [{ ...subject, message }],
  });
  if (!repository) return unchecked('it is missing, or has no remote');
  try {
    const { fetcher, request } = context.environment.fetcherOf(repository);
    return await reportOnCheckout(subject, fetcher, request, context.host);
  } catch (error) {
    return unchecked(failureOrRethrow(error).message);
  }
}

/** The recorded targets that only a script asks for. A plan cannot see them. */
function behindScripts({ environment, plan }: PlannedRun): string[] {
  const withScript = stepsOf(plan, 'script').map(({ visit }) => visit.target);
  const reached = reachable(recordedEdges(environment), withScript);
  return [...reached].filter((target) => !plan.edges.has(target));
}

/** By path: the sources that the new recipes name. */
function namedSources(planned: PlannedRun): Map<string, Repository> {
  const { plan, resolver } = planned;
  const unseen = behindScripts(planned)
    .filter((target) => resolver.context.catalog.has(target))
    .flatMap((target) => resolver.target(target).steps)
    .filter((step) => step.kind === 'checkout');
  const steps = [...unseen, ...stepsOf(plan, 'checkout')];
  return new Map(steps.map(({ name, repository }) => [name, repository]));
}

/** `recorded` has the requirements of the targets in question, from their last run. */
export async function reportOnSources(
  planned: PlannedRun,
  recorded: readonly StoredRequirement[],
  jobs: number,
): Promise<Report> {
  const { environment, context, faults, unfetched } = planned;
  const { host } = context;
  const places = new Places(environment, host);
  const named = namedSources(planned);
  const clones = recorded.filter(({ kind }) => kind === 'checkout');
  const inRecords = new Map(clones.map((requirement) => [requirement.name, requirement]));
  // A source that could not be read hides its dependencies from the plan.
  const isPlanWhole = faults.length === 0 && unfetched.length === 0;

  const reportOn = async (dir: string): Promise<Partial<Report>> => {
    const subject = { kind: 'source', name: withoutSecrets(places.of(dir)) };
    const earlier = inRecords.get(dir);
    if (named.has(dir) || !earlier) return reportOnSource(subject, named.get(dir), planned);
    const isFromScript = clones.some(({ name, script }) => name === dir && script !== undefined);
    if (isPlanWhole && !isFromScript) return { notes: [{ ...subject, message: DROPPED }] };
    return reportOnSource(subject, await repositoryOf(earlier, host), planned);
  };
  const limit = pLimit(jobs);
  const dirs = sortedUnique([...named.keys(), ...inRecords.keys()]);
  return joined(await Promise.all(dirs.map((dir) => limit(reportOn, dir))));
}
