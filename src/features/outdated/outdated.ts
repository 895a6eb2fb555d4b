// `tue-get outdated`: plans an update as a dry run does, and reports what is newer.
import path from 'node:path';
import { formatOrigin, TueError, TueErrors } from '../../base/error.js';
import { reachable } from '../../base/graph.js';
import type { Environment } from '../../environment/environment.js';
import { recordedEdges } from '../../environment/records/installed.js';
import { readState } from '../../environment/records/state.js';
import { openCatalog } from '../../environment/targets/catalogs.js';
import { cachedOrigin } from '../../environment/targets/data-cache.js';
import { previewTargets, type LoadTargets } from '../../environment/targets/refresh.js';
import { refuseOffline } from '../../host/download.js';
import { withScratch } from '../../host/scratch.js';
import type { RunContext } from '../../installers/run-context.js';
import { BASE_LAYER, type Catalog } from '../../resolver/catalog.js';
import { planRun, type PlannedRun } from '../../run/plan/plan-run.js';
import { rootsToUpdate } from '../../run/plan/roots.js';
import { requirementsByTarget } from '../../run/record/recorded-requirements.js';
import type { RunRequest } from '../../run/request.js';
import type { StoredRequirement } from '../../schema/state.js';
import { SHADOW_STORE } from '../../vcs/git/fetch-store.js';
import { reportOnCheckout } from './checkouts.js';
import { reportOnPackages } from './packages.js';
import { joined, type Report } from './report.js';
import { reportOnSources } from './sources.js';

export type OutdatedRequest = Pick<RunRequest, 'patterns' | 'jobs'>;

function describeFault({ message, context: { origin } }: TueError): string {
  return origin ? `${formatOrigin(origin)}: ${message}` : message;
}

function reportOnData(environment: Environment, { ros }: Catalog): Partial<Report> {
  const outdated = ros.layers.flatMap(({ name, digest: { checksum: newest } }) => {
    const current = cachedOrigin(environment, name)?.checksum ?? newest;
    return current === newest ? [] : [{ kind: 'data', name, current, newest, moves: true }];
  });
  return { outdated };
}

/** Loads the targets as a dry run does, and adds to `parts` what is new in each layer. */
function loaderFor(parts: Partial<Report>[]): LoadTargets {
  return async (environment, options, context) => {
    const catalog = await previewTargets(
      environment,
      {
        ...options,
        async inspect(layer, fetcher, request) {
          const name = layer.name === BASE_LAYER ? 'targets' : layer.name;
          parts.push(
            await reportOnCheckout({ kind: 'targets', name }, fetcher, request, context.host),
          );
        },
        onStaleData: (name, message) =>
          parts.push({ unchecked: [{ kind: 'data', name, message }] }),
      },
      context,
    );
    parts.push(reportOnData(environment, catalog));
    return catalog;
  };
}

/** A project's update keeps to the kinds of dependency that it has followed. Elsewhere the settings decide. */
function dependencyOptions(environment: Environment): Pick<RunRequest, 'testDepend' | 'docDepend'> {
  if (environment.projectDir === undefined) return {};
  const followed = Object.values(readState(environment).followed).flat();
  return { testDepend: followed.includes('test'), docDepend: followed.includes('doc') };
}

/** If the new recipes cannot be planned, the rest of the report goes by the present recipes. */
async function planUpdate(
  environment: Environment,
  { patterns, jobs }: OutdatedRequest,
  scratch: string,
  context: RunContext,
): Promise<{ planned: PlannedRun; parts: Partial<Report>[] }> {
  const present = openCatalog(environment);
  // Throws for a target that is not installed, before any remote is asked.
  rootsToUpdate(patterns, present, environment);
  const parts: Partial<Report>[] = [];
  const means = { store: SHADOW_STORE, loadTargets: loaderFor(parts), mayInstallPrograms: false };
  const reading = { rosDeps: true, tryBranches: [], ...dependencyOptions(environment) };
  const options = { ...reading, patterns, jobs, keepGoing: true };
  const plan = (folder: string, catalog?: Catalog): Promise<PlannedRun> => {
    const request: RunRequest = { ...options, command: 'update', catalog };
    return planRun(environment, context, request, { ...means, dir: path.join(scratch, folder) });
  };
  try {
    return { planned: await plan('new'), parts };
  } catch (error) {
    if (!(error instanceof TueErrors || error instanceof TueError)) throw error;
    const errors = error instanceof TueErrors ? error.errors : [error];
    parts.push({ faults: errors.map(describeFault) });
    return { planned: await plan('present', present), parts };
  }
}

/** What the plan's roots, and all that they needed, asked for in their last run. */
async function recordedFor({
  environment,
  context,
  plan,
}: PlannedRun): Promise<StoredRequirement[]> {
  const byTarget = await requirementsByTarget(environment, context.host.reporter);
  const targets = reachable(recordedEdges(environment), plan.roots);
  return [...targets].flatMap((target) => byTarget.get(target) ?? []);
}

/** Changes nothing: all that it fetches goes to a temporary folder. */
export function findOutdated(
  environment: Environment,
  request: OutdatedRequest,
  context: RunContext,
): Promise<Report> {
  refuseOffline(context.host, 'looking for newer versions');
  return withScratch(async (scratch) => {
    const { planned, parts } = await planUpdate(environment, request, scratch, context);
    const recorded = await recordedFor(planned);
    const sources = await reportOnSources(planned, recorded, request.jobs);
    const packages = await context.host.reporter.activity('Looking for newer packages', () =>
      reportOnPackages(planned, request.patterns.length > 0 ? recorded : undefined),
    );
    const faults = [...planned.gone, ...planned.faults].map(describeFault);
    const report = joined([...parts, sources, packages, { faults }]);
    return { ...report, faults: [...new Set(report.faults)] };
  });
}
