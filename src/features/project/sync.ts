// `tue sync`, `install`, `update` and `remove` in a project. Each is one run to what `tue.yaml` lists.
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { environmentAt, type Environment } from '../../environment/environment.js';
import { readProject } from '../../environment/project-file.js';
import { isSynced, type Project } from '../../environment/project.js';
import { PROJECT_TARGET } from '../../environment/targets/project-targets.js';
import { trustProject } from '../../environment/trust.js';
import { isGlob, matchNames } from '../../base/glob.js';
import type { Reporter } from '../../host/reporter.js';
import { withScratch } from '../../host/scratch.js';
import type { RunContext } from '../../installers/run-context.js';
import { newRunContext, runContextIn } from '../../run/context.js';
import { previewRun } from '../../run/preview.js';
import { withRecordedRun } from '../../run/record/recorded-run.js';
import type { RunResult } from '../../run/request.js';
import { performRun } from '../../run/run.js';
import type { Lock } from '../../schema/lock.js';
import { namesIn, type ProjectFile } from '../../schema/project.js';
import { noteDependencies, syncTo, unlessMissed } from '../lock/index.js';
import type { Edit } from './edit.js';
import { extend, requestFor, withOwnData, type Options } from './extend.js';
import { goalOf, type Goal } from './goal.js';
import { arrangeLayers, hasLayers } from './layers.js';
import { claimFolder, furnish, settingsOf } from './prepare.js';
import { planEdit, planProjectLock } from './save.js';
import { checkProjectRoot, enterNewRoot, enterOrFindRelease } from './system.js';
import { choicesOf, lockOutside, scopeOf, upgrade } from './update.js';

export interface ProjectRequest extends Options {
  project: Project;
  command: 'sync' | 'install' | 'update' | 'remove';
  /** What the user has named on the command line. */
  patterns: readonly string[];
  /** For `remove`: the items of `install` that go. */
  remove?: Edit['remove'];
  /** Fail if the lock is not up to date. */
  mustBeLocked?: boolean;
  strict?: boolean;
  /** The archive for the root of an isolated project. */
  mirror?: string;
}

/** Changes nothing, and throws all that the project's own files are to blame for. */
async function goalFor(request: ProjectRequest, context: RunContext): Promise<Goal> {
  const { project, remove, mustBeLocked } = request;
  const file = remove ? planEdit(project, { remove }).outcome : readProject(project);
  const goal = await goalOf(project, file, context);
  if (!mustBeLocked || goal.staleness === undefined) return goal;
  const state = goal.stored ? `is out of date: ${goal.staleness}` : 'does not exist';
  throw new TueError('file', `${project.lockFile} ${state}`, {
    hint: "Run 'tue sync' without --locked, and commit the lock.",
  });
}

function runOptions(request: ProjectRequest): Options {
  const { jobs, keepGoing, allowBreaking, fromSource, testDepend, docDepend, os } = request;
  const patterns = request.command === 'install' ? request.patterns : [];
  const reading = { fromSource, testDepend, docDepend, os, rosDistro: request.rosDistro };
  const reportsOrphansItself = request.command === 'remove';
  return { jobs, keepGoing, allowBreaking, patterns, reportsOrphansItself, ...reading };
}

/** The goal with as much of the lock as the command holds. */
async function narrowed(
  environment: Environment,
  goal: Goal,
  request: ProjectRequest,
  context: RunContext,
): Promise<Goal> {
  const { command, patterns } = request;
  const isUpdate = command === 'update';
  const lock: Lock | undefined = goal.lock && {
    ...withOwnData(goal.lock, environment, context),
    coverage: 'partial',
  };
  if (!isUpdate) return { ...goal, lock };
  if (patterns.length === 0) return { ...goal, lock: lock && choicesOf({ ...goal, lock }) };
  // With `keepGoing`, a locked commit that is gone does not stop the update that would mend the lock.
  const options = { ...runOptions(request), keepGoing: true, fromSource: undefined };
  const { plan } = await previewRun(environment, context, requestFor({ ...goal, lock }, options));
  const scope = scopeOf(patterns, plan, environment);
  if (!lock) return goal;
  return { ...goal, lock: await lockOutside(scope, { ...goal, lock }, environment, context) };
}

function unlistedRoots({ plan }: RunResult, file: ProjectFile): string[] {
  const listed = [PROJECT_TARGET, ...namesIn(file).map(({ name }) => name)];
  const matched = listed.filter(isGlob).flatMap((pattern) => matchNames(pattern, plan.roots));
  return plan.roots.filter((root) => !listed.includes(root) && !matched.includes(root));
}

/** The run visits all of the project's targets, but the user has asked about these. */
function namedTargets({ command, patterns }: ProjectRequest, { plan }: RunResult): string[] {
  if (command === 'remove') return [];
  return patterns.flatMap((pattern) => {
    const matches = matchNames(
      pattern,
      command === 'install' ? plan.roots : [...plan.edges.keys()],
    );
    return matches.length > 0 ? matches : [pattern];
  });
}

function mustResolve({ command }: ProjectRequest, { staleness }: Goal): boolean {
  return command !== 'sync' || staleness !== undefined;
}

/** The two files change only after all else has succeeded. */
async function resolveAndSave(
  request: ProjectRequest,
  goal: Goal,
  context: RunContext,
): Promise<RunResult> {
  const { project, command, patterns, remove } = request;
  const { environment } = project;
  const { reporter } = context.host;
  const held = await narrowed(environment, goal, request, context);
  const options = runOptions(request);
  const { result, followed } = await extend(environment, held, options, context, performRun);
  if (result.errors.length > 0) return result;
  if (command === 'update') {
    await upgrade(scopeOf(patterns, result.plan, environment), followed.lock, context);
  }
  const add = unlistedRoots(result, goal.file);
  const edit = add.length > 0 || remove ? planEdit(project, { add, remove }) : undefined;
  // The digests are of the file that the run has read, even if the user has edited it meanwhile.
  const file = { ...goal.file, install: [...goal.file.install, ...add] };
  const lock = await planProjectLock(project, { ...followed, file }, context);
  if (command === 'sync' && lock.outcome.length > 0) return unlessMissed(result, lock.outcome);
  for (const { message } of lock.outcome) reporter.warn(`${message}; the lock keeps its commit`);
  edit?.apply();
  lock.apply();
  return { ...result, named: namedTargets(request, result) };
}

export async function syncProject(request: ProjectRequest, reporter: Reporter): Promise<RunResult> {
  const { project, command, patterns, jobs, keepGoing, allowBreaking } = request;
  const { environment } = project;
  const newRoot = enterOrFindRelease(project, request.mirror);
  if (newRoot) await checkProjectRoot(project, newRoot, reporter);
  const plain = newRunContext(reporter, newRoot?.os);
  await goalFor(request, plain);
  if (newRoot) return enterNewRoot(project, newRoot, reporter);
  claimFolder(project, reporter);
  await trustProject(project, plain.host);
  const result = await withRecordedRun(
    environment,
    [command, ...patterns],
    reporter,
    async (context) => {
      // Another run may have changed the two files while this run waited for its turn.
      const goal = await goalFor(request, context);
      await furnish(environment, goal, context);
      if (!goal.lock || mustResolve(request, goal)) return resolveAndSave(request, goal, context);
      const strict = Boolean(request.strict || request.mustBeLocked);
      const mayDrop = (): Promise<boolean> => Promise.resolve(true);
      const options = { jobs, keepGoing, allowBreaking, strict, mayDrop };
      return syncTo(environment, goal.lock, options, context);
    },
  );
  // An install script may have written into a targets folder of the project.
  await trustProject(project, plain.host);
  return result;
}

/** The project's environment with its layers in `scratch`; if it has no usable records, those too. */
function trialEnvironment(project: Project, scratch: string): Environment {
  const { environment } = project;
  const { name, dir, workspaceDir, projectDir } = environment;
  const blank = environmentAt(name, scratch);
  if (!isSynced(project)) return { ...blank, dir, workspaceDir, projectDir };
  return { ...environment, metaDir: blank.metaDir, targetsDir: blank.targetsDir };
}

export async function previewProject(
  request: ProjectRequest,
  reporter: Reporter,
): Promise<RunResult> {
  const { project } = request;
  const newRoot = enterOrFindRelease(project, request.mirror);
  if (newRoot) {
    await checkProjectRoot(project, newRoot, reporter);
    reporter.info(`would make a root of ${newRoot.os}; its apt cannot check this plan before that`);
  }
  const plain = newRunContext(reporter, newRoot?.os);
  const goal = await goalFor(request, plain);
  const isReady =
    isSynced(project) && (await hasLayers(project.environment, goal.layers, plain.host));
  return withScratch(async (scratch) => {
    const environment = isReady ? project.environment : trialEnvironment(project, scratch);
    const context = await previewContext(project, environment, goal, reporter, newRoot?.os);
    if (!isReady) await arrangeLayers(environment, goal.layers, context);
    const isChanging = mustResolve(request, goal);
    const held = isChanging ? await narrowed(environment, goal, request, context) : goal;
    if (goal.lock && !isChanging) await noteDependencies(goal.lock, context);
    const { result } = await extend(environment, held, runOptions(request), context, previewRun);
    const add = unlistedRoots(result, goal.file);
    if (add.length > 0) reporter.info(`would add to ${project.file}: ${add.join(', ')}`);
    if (isChanging) reporter.info(`would write ${project.lockFile}`);
    return result;
  });
}

/** The settings in a `.tue/` that this user has not synced may be anyone's code, so they are not loaded. */
async function previewContext(
  project: Project,
  environment: Environment,
  goal: Goal,
  reporter: Reporter,
  rootOs?: string,
): Promise<RunContext> {
  if (isSynced(project)) return runContextIn(environment, reporter, settingsOf(goal), rootOs);
  const blank = environmentAt(environment.name, path.dirname(environment.metaDir));
  const TUE_ENV_REPOS_DIR = path.join(environment.dir, 'repos');
  return runContextIn(blank, reporter, { ...settingsOf(goal), TUE_ENV_REPOS_DIR }, rootOs);
}
