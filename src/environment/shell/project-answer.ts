// The hook asks this when the shell has come into a folder under a `tue.yaml`.
import { failureOrRethrow } from '../../base/error.js';
import { hookKnowsIsolation } from '../../host/calling-shell.js';
import type { Host } from '../../host/process.js';
import { isInAnyRoot } from '../../host/root/place.js';
import type { Environment } from '../environment.js';
import { isInsideOf, seesSystemOf } from '../isolation/system.js';
import { findProject, isSynced, type Project } from '../project.js';
import { TRUST_IN_WORDS, trustFileOf, trustOf } from '../trust.js';

export interface ProjectAnswer {
  /** The hook asks again when this file changes. */
  trustFile?: string;
  /** What to activate. */
  environment?: Environment;
  /** Why nothing is loaded. */
  notice?: string;
}

async function decide(project: Project, host: Host): Promise<ProjectAnswer> {
  const subject = `the project in ${project.dir}`;
  const { environment } = project;
  if (isInAnyRoot() && !isInsideOf(environment)) {
    return {
      notice: `${subject} is not activated inside another, isolated environment. Leave that with 'exit'.`,
    };
  }
  const state = await trustOf(project, host);
  if (state !== 'trusted') {
    const advice = isSynced(project)
      ? "To activate it, run 'tue env trust'."
      : "To trust and install it, run 'tue sync'; to only trust it, 'tue env trust'.";
    return { notice: `${subject} ${TRUST_IN_WORDS[state]}. ${advice}` };
  }
  if (!isSynced(project)) {
    return { notice: `${subject} has no environment yet. To install it, run 'tue sync'.` };
  }
  if (seesSystemOf(environment)) return { environment };
  const advice = "To go inside, run 'tue env shell' or 'tue run COMMAND'.";
  const notice = `${subject} is isolated, and not loaded here. ${advice}`;
  // The hook then only names the environment.
  return hookKnowsIsolation() ? { environment, notice } : { notice };
}

/** A fault becomes a notice, since this runs at a prompt. */
export async function answerFor(folder: string, host: Host): Promise<ProjectAnswer> {
  let trustFile: string | undefined;
  try {
    const project = findProject(folder);
    if (!project) return {};
    trustFile = trustFileOf(project);
    return { trustFile, ...(await decide(project, host)) };
  } catch (error) {
    const { message } = failureOrRethrow(error);
    const advice = "'tue env trust --status' says more.";
    return { trustFile, notice: `the project here is not activated: ${message}. ${advice}` };
  }
}
