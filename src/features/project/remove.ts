// `tue remove` in a project.
import { TueError, TueErrors } from '../../base/error.js';
import { matchNames } from '../../base/glob.js';
import { reversed } from '../../base/graph.js';
import { didYouMean } from '../../base/suggest.js';
import { someOf } from '../../base/text.js';
import { requireSystemOf } from '../../environment/isolation/system.js';
import { readProject } from '../../environment/project-file.js';
import { isSynced, requireSynced, type Project } from '../../environment/project.js';
import { installedTargets, recordedEdges } from '../../environment/records/installed.js';
import { readState } from '../../environment/records/state.js';
import { PROJECT_TARGET } from '../../environment/targets/project-targets.js';
import type { Reporter } from '../../host/reporter.js';
import type { Leftover } from '../../run/plan/leftovers.js';
import { orphansBetween, reportOrphans, type Records } from '../../run/record/orphans.js';
import {
  previewRemoval,
  removeTargets,
  type Removal,
  type RemoveRequest,
} from '../../run/remove.js';
import type { ProjectFile } from '../../schema/project.js';
import { isMapping } from '../../schema/record.js';
import { cloneLocation } from '../../vcs/url.js';
import { planEdit } from './save.js';
import { syncProject } from './sync.js';

const PARALLEL_FETCHES = 32;

type Item = ProjectFile['install'][number];

/** What a user would call an item: an entry by its name, with or without a version, or by its repository. */
function wordsFor(item: unknown): string[] {
  if (typeof item === 'string') return [item];
  if (!isMapping(item)) return [];
  const { name, url, source } = item;
  if (typeof url === 'string') return cloneLocation(url).split('/').slice(-1);
  if (typeof name !== 'string') return wordsFor(source);
  return /\s/.test(name) ? [name] : [name, name.replace(/[=<>~![].*/, '')];
}

function notListed(name: string, project: Project, items: readonly Item[]): TueError {
  const needers = isSynced(project) ? reversed(recordedEdges(project.environment)).get(name) : [];
  const hint = needers?.length
    ? `It is there because of ${someOf(needers)}; see 'tue get why ${name}'.`
    : didYouMean(name, items.flatMap(wordsFor));
  const origin = { file: project.file };
  return new TueError('unknown-target', `'install' does not list '${name}'`, { origin, hint });
}

function itemsFor(project: Project, patterns: readonly string[]): Item[] {
  const { install } = readProject(project);
  const matching = (pattern: string): Item[] =>
    install.filter((item) => {
      const words = wordsFor(item);
      return words.includes(pattern) || matchNames(pattern, words).length > 0;
    });
  const unmatched = patterns.filter((pattern) => matching(pattern).length === 0);
  const errors = unmatched.map((pattern) => notListed(pattern, project, install));
  if (errors.length > 0) throw new TueErrors(errors);
  return [...new Set(patterns.flatMap(matching))];
}

function recordsOf(project: Project): Records {
  const { environment } = project;
  const state = readState(environment);
  return { edges: recordedEdges(environment), state };
}

/** Asks about a purge, if there is one, before anything changes. */
export async function previewProjectRemoval(
  project: Project,
  { patterns, confirmPurge }: RemoveRequest,
  reporter: Reporter,
): Promise<Removal> {
  const items = itemsFor(project, patterns);
  planEdit(project, { remove: items });
  const removed = items.flatMap((item) => wordsFor(item).slice(0, 1));
  if (!confirmPurge && !isSynced(project)) {
    const orphans = { targets: [], clones: [], links: [] };
    return { removed, orphans, leftovers: [], changes: [], errors: [] };
  }
  const environment = requireSynced(project);
  requireSystemOf(environment);
  const names = items.filter((item) => typeof item === 'string');
  const installed = names.flatMap((name) => matchNames(name, installedTargets(environment)));
  const removal = await previewRemoval(
    environment,
    { patterns: installed, confirmPurge },
    reporter,
  );
  return { ...removal, removed };
}

/** Asks again only for a leftover that the first question did not show, such as an entry's package. */
function askingOnce(
  shown: readonly Leftover[],
  confirm: NonNullable<RemoveRequest['confirmPurge']>,
): RemoveRequest['confirmPurge'] {
  const isConfirmed = ({ kind, name, kept }: Leftover): boolean =>
    kept !== undefined || shown.some((one) => !one.kept && one.kind === kind && one.name === name);
  return async (leftovers) => {
    if (leftovers.every(isConfirmed) || (await confirm(leftovers))) return true;
    throw new TueError('environment', 'tue.yaml is edited, but the purge was not confirmed', {
      hint: "'tue remove --purge --yes' does the purge.",
    });
  };
}

export async function removeFromProject(
  project: Project,
  request: RemoveRequest,
  reporter: Reporter,
): Promise<Removal> {
  const { patterns, confirmPurge } = request;
  // Before any question, so that the user is asked only once.
  if (isSynced(project) && confirmPurge) requireSystemOf(project.environment);
  if (patterns.length === 0) return removeTargets(requireSynced(project), request, reporter);
  const remove = itemsFor(project, patterns);
  const shown = confirmPurge ? await previewProjectRemoval(project, request, reporter) : undefined;
  const before = isSynced(project) ? recordsOf(project) : undefined;
  const options = { jobs: PARALLEL_FETCHES, keepGoing: false };
  const sync = { ...options, project, command: 'remove', patterns, remove } as const;
  const { changes, errors } = await syncProject(sync, reporter);

  const removed = errors.length > 0 ? [] : remove.flatMap((item) => wordsFor(item).slice(0, 1));
  const after = recordsOf(project);
  const orphans = orphansBetween(before ?? after, after);
  orphans.targets = orphans.targets.filter(
    (name) => name !== PROJECT_TARGET && !removed.includes(name),
  );
  // A purge lists the clones and links itself.
  const told = confirmPurge ? { ...orphans, clones: [], links: [] } : orphans;
  reportOrphans(told, project.environment, reporter);
  const removal = { removed, orphans, leftovers: [], changes, errors };
  if (!confirmPurge || !shown || errors.length > 0) return removal;
  const purge = { patterns: [], confirmPurge: askingOnce(shown.leftovers, confirmPurge) };
  const purged = await removeTargets(project.environment, purge, reporter);
  return { ...purged, removed, orphans, changes: [...changes, ...purged.changes] };
}
