// Chooses what `tue targets test` tries: which targets, on which systems, from which layers.
import { TueErrors } from '../../../base/error.js';
import { reachable, reversed } from '../../../base/graph.js';
import type { Environment } from '../../../environment/environment.js';
import type { Release } from '../../../environment/isolation/archives.js';
import { checkRelease } from '../../../environment/isolation/make-root.js';
import { systemOf } from '../../../environment/isolation/system.js';
import { BUILT_IN, builtInTargetsDir } from '../../../environment/targets/catalogs.js';
import { thisOperatingSystem } from '../../../host/os.js';
import type { Host } from '../../../host/process.js';
import { withScratch } from '../../../host/scratch.js';
import { judgeDistro } from '../../../ros/distro-choice.js';
import { ARCHIVE_DISTRO, defaultDistro, rosVersionOf, usualOsFor } from '../../../ros/distros.js';
import { Git } from '../../../vcs/git/git.js';
import { takeSurvey, type Subject, type Survey } from '../lint/index.js';
import { changedNames, edgesOf, readChange } from '../review/index.js';
import { codeLinesOf } from './script-text.js';
import { reasonNotToTry, type Skip } from './skip.js';

export interface TestRequest extends Subject {
  patterns: readonly string[];
  systems: readonly string[];
  base?: string;
  rosDistro?: string;
  rosVersion?: string;
  mirror?: string;
}

/** One target on one system. */
export interface Trial extends Release {
  target: string;
  rosDistro: string;
  rosVersion: string;
  /** Set where the recipes already show that there is nothing to try. */
  skip?: Skip;
}

export interface TestPlan {
  survey: Survey;
  /** The environment whose ROS data the recipes may name. */
  environment?: Environment;
  trials: Trial[];
}

/** A repository with ROS packages and no ROS is a layer. Without a base of its own, it lies over the built-in targets. */
function surveyWithBase(request: TestRequest): Survey {
  const survey = takeSurvey(request.dir, request);
  const hasRos = ['ros1', 'ros2'].some((name) => survey.catalog.hasRecipe(name));
  const needsRos = survey.branches.some(({ entry }) => entry.type === 'ros');
  if (hasRos || !needsRos) return survey;
  const under = [{ name: BUILT_IN, dir: builtInTargetsDir() }, ...request.under];
  return takeSurvey(request.dir, { ...request, under });
}

function namedInScripts(dir: string): string[] {
  const call = /\btue-install-target(?:-now)?\s+["']?([\w.+-]+)/g;
  return codeLinesOf(dir).flatMap(({ text }) =>
    [...text.matchAll(call)].map(([, name = '']) => name),
  );
}

/** The changed targets, and all targets that lead to a changed target. */
async function affectedBy(base: string, survey: Survey, host: Host): Promise<Set<string>> {
  const git = new Git(host, survey.dir);
  const change = await withScratch((scratch) => readChange(git, base, undefined, scratch));
  const edges = edgesOf([survey]);
  for (const name of survey.catalog.names()) {
    const called = namedInScripts(survey.catalog.dirOf(name));
    edges.set(name, new Set([...(edges.get(name) ?? []), ...called]));
  }
  return reachable(reversed(edges), changedNames(change));
}

function namedTargets({ patterns, target }: TestRequest, survey: Survey): string[] {
  if (patterns.length > 0) {
    const names = patterns.map((pattern) => pattern.replace(/^\.\//, ''));
    const { targets, errors } = survey.catalog.select(names);
    if (errors.length > 0) throw new TueErrors(errors);
    return targets;
  }
  return target === undefined ? survey.targets.map(({ name }) => name) : [target];
}

function systemsOf({ systems, rosDistro, environment }: TestRequest): string[] {
  if (systems.length > 0) return [...new Set(systems)];
  const own = (environment && systemOf(environment)?.os) ?? thisOperatingSystem().codename;
  return [usualOsFor(rosDistro, own)];
}

function platformOn(os: string, request: TestRequest, host: Host): Omit<Trial, 'target'> {
  const release = { os, mirror: request.mirror?.replace(/\/+$/, '') };
  checkRelease(release);
  const rosDistro = request.rosDistro ?? defaultDistro(os, request.rosVersion) ?? ARCHIVE_DISTRO;
  const warning = judgeDistro(rosDistro, os);
  if (warning !== undefined) host.reporter.warn(warning);
  return { ...release, rosDistro, rosVersion: request.rosVersion ?? rosVersionOf(rosDistro) };
}

/** Changes nothing. */
export async function planTests(request: TestRequest, host: Host): Promise<TestPlan> {
  const platforms = systemsOf(request).map((os) => platformOn(os, request, host));
  const survey = surveyWithBase(request);
  const named = namedTargets(request, survey);
  const { base, environment } = request;
  const affected = base === undefined ? new Set(named) : await affectedBy(base, survey, host);
  const trials = named
    .filter((target) => affected.has(target))
    .flatMap((target) => platforms.map((platform) => ({ target, ...platform })))
    .map((trial) => ({ ...trial, skip: reasonNotToTry(trial.target, trial, survey.catalog) }));
  return { survey, environment, trials };
}
