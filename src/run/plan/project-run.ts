// What a project's own files add to a run.
import { TueError, TueErrors } from '../../base/error.js';
import type { Environment } from '../../environment/environment.js';
import { readProject } from '../../environment/project-file.js';
import { projectOf } from '../../environment/project.js';
import {
  hasProjectTarget,
  PROJECT_TARGET,
  withEntries,
  withProject,
  workspaceClones,
} from '../../environment/targets/project-targets.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Catalog } from '../../resolver/catalog.js';
import { namesIn, type ProjectFile } from '../../schema/project.js';
import { platformOf } from '../context.js';
import type { RunRequest } from '../request.js';

function projectFileOf(environment: Environment, request: RunRequest): ProjectFile | undefined {
  const project = projectOf(environment);
  return project && (request.project ?? readProject(project));
}

/** Outside a project, the catalog stays as it is. */
export function catalogWithProject(
  catalog: Catalog,
  environment: Environment,
  context: RunContext,
  request: RunRequest,
): Catalog {
  const file = projectFileOf(environment, request);
  if (!file && request.held?.requested.includes(PROJECT_TARGET)) {
    throw new TueError('environment', "the lock is a project's, and needs that project's files", {
      hint: "Run 'tue sync' in a clone of the project.",
    });
  }
  if (!file) return catalog;
  const { onlyEntries: entries } = request;
  if (entries) return withEntries(catalog, { dir: file.dir, entries });
  return withProject(catalog, file, platformOf(context, request));
}

/** The targets that a project lists. An unknown name is an error at its line. */
export async function rootsOfProject(file: ProjectFile, catalog: Catalog): Promise<string[]> {
  const listed = namesIn(file);
  await catalog.fetchDataFor(listed.map(({ name }) => name));
  const selections = listed.map(({ name, origin }) => ({ ...catalog.select([name]), origin }));
  const errors = selections.flatMap((one) => one.errors.map((error) => error.at(one.origin)));
  if (errors.length > 0) throw new TueErrors(errors);
  const roots = selections.flatMap(({ targets }) => targets);
  return hasProjectTarget(file) ? [...roots, PROJECT_TARGET] : roots;
}

/** The packages in a project's `src/` are known only once its entries have cloned there. */
export function requestBefore(
  environment: Environment,
  context: RunContext,
  request: RunRequest,
): RunRequest | undefined {
  const file = request.onlyEntries ? undefined : projectFileOf(environment, request);
  const onlyEntries = file ? workspaceClones(file, platformOf(context, request)) : [];
  if (onlyEntries.length === 0) return undefined;
  const patterns = [PROJECT_TARGET];
  return { ...request, onlyEntries, patterns, fromSource: undefined, locked: undefined };
}
