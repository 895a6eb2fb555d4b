import path from 'node:path';
import { failureOrRethrow, TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Environment } from '../../environment/environment.js';
import { sourceChoices, writeSourceChoices } from '../../environment/targets/ros-data.js';
import { linkDestination, remove } from '../../host/files.js';
import type { Reporter } from '../../host/reporter.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Catalog } from '../../resolver/catalog.js';
import { stepsOf } from '../../resolver/plan.js';
import type { Repository } from '../../resolver/step.js';
import { findPackageDirs, manifestIn } from '../../ros/find-packages.js';
import { parseManifest } from '../../ros/manifest.js';
import { isClone } from '../../vcs/git/clone-state.js';
import { SHADOW_STORE } from '../../vcs/git/fetch-store.js';
import { GitFetcher } from '../../vcs/git/fetcher.js';
import type { Planning } from './planning.js';

const MANIFEST = { name: 'package.xml', limit: LIMITS.manifestBytes };

/** Notes the user's choice for the named packages, and returns their targets. */
export function chooseSources(
  names: readonly string[],
  wanted: boolean,
  catalog: Catalog,
  reporter: Reporter,
): string[] {
  const { ros } = catalog;
  if (names.length === 0)
    throw new TueError('usage', '--from-source and --no-from-source need the name of a package');
  return names.map((given) => {
    const target = [`ros-${given}`, given].find(
      (name) => catalog.hasRecipe(name) || ros.packageOf(name),
    );
    if (target === undefined && catalog.has(given))
      throw new TueError('unknown-target', `'${given}' is a rosdep key, and has no source`);
    if (target === undefined) {
      throw new TueError(
        'unknown-target',
        `no rosdistro index of this environment has a package '${given}'`,
        {
          hint:
            ros.names().length > 0
              ? catalog.unknown(`ros-${given.replace(/^ros-/, '')}`).context.hint
              : "Add one with 'tue targets add --rosdistro URL'.",
        },
      );
    }
    const name = target.replace(/^ros-/, '');
    if (catalog.hasRecipe(target))
      reporter.warn(`${target} has a recipe, and that says where it comes from`);
    else if (wanted) ros.fromSource.set(name, ros.fromSource.get(name));
    else ros.fromSource.delete(name);
    return target;
  });
}

/** Another package's broken manifest must not stand in the way. */
function nameOf(read: () => { name?: string }): string | undefined {
  try {
    return read().name;
  } catch (error) {
    failureOrRethrow(error);
    return undefined;
  }
}

/** The package's folder in the repository as it will be after this run. */
async function folderOf(
  name: string,
  repository: Repository,
  { context }: Planning,
  scratch: string,
): Promise<string> {
  const { fetcher, request } = context.environment.fetcherOf(repository);
  const { subDir, url } = repository;
  if (subDir !== undefined) {
    const { file } = await fetcher.preview(request, subDir, MANIFEST);
    // A fault in the package's own manifest is the plan's to report.
    if (file && (nameOf(() => parseManifest(file, MANIFEST.name)) ?? name) === name)
      return subDir || '.';
  }
  const { changes, readFrom } = await fetcher.preview(request);
  const options = { ...fetcher.options, staging: path.join(scratch, 'git'), store: SHADOW_STORE };
  const root =
    changes && isClone(repository.path)
      ? await new GitFetcher(context.host, options).copyOfOutcome(
          request,
          path.join(scratch, 'copy'),
        )
      : readFrom;
  const dirs = findPackageDirs(root);
  const found = dirs.find((dir) => nameOf(() => manifestIn(dir)) === name);
  if (found !== undefined) return path.relative(root, found) || '.';
  throw new TueError('source', `${url} has no valid package.xml that names '${name}'`, {
    hint: `Give it a recipe, or take its binary: tue-get install --no-from-source ${name}`,
  });
}

/** Plans again for as long as a package from source turns out to lie elsewhere than was known. */
export async function planWithSources(
  catalog: Catalog,
  staging: string,
  plan: (staging: string) => Promise<Planning>,
): Promise<Planning> {
  const { fromSource } = catalog.ros;
  const settled = new Set<string>();
  for (let round = 0; ; round++) {
    const planning = await plan(round === 0 ? staging : path.join(staging, `round-${round}`));
    let moved = false;
    for (const { visit, repository } of stepsOf(planning.plan, 'checkout')) {
      const name = visit.target.replace(/^ros-/, '');
      if (!fromSource.has(name) || settled.has(name) || catalog.hasRecipe(visit.target)) continue;
      const survey = planning.resolver.surveyOf(repository);
      if (survey && 'failure' in survey && fromSource.get(name) === undefined) throw survey.failure;
      if (!survey || 'failure' in survey) continue;
      const folder = await folderOf(name, repository, planning, path.join(staging, `find-${name}`));
      moved ||= folder !== fromSource.get(name);
      fromSource.set(name, folder);
      settled.add(name);
    }
    if (!moved) return planning;
  }
}

/**
 * Stores the run's choices for the targets that it got through. A package that went back to its binary loses its link,
 * which would hide that binary; the clone stays.
 */
export function keepSourceChoices(
  environment: Environment,
  catalog: Catalog,
  done: Iterable<string>,
  { changes }: RunContext,
): void {
  const { fromSource } = catalog.ros;
  const choices = sourceChoices(environment);
  for (const target of [...done].filter((name) => name.startsWith('ros-'))) {
    const name = target.slice('ros-'.length);
    const link = path.join(environment.workspaceDir, 'src', name);
    if (fromSource.has(name)) choices.set(name, fromSource.get(name));
    else if (choices.delete(name) && !catalog.hasRecipe(target) && linkDestination(link)) {
      remove(link);
      changes.push({ verb: 'removed', kind: 'link', name: link });
    }
  }
  writeSourceChoices(environment, choices);
}
