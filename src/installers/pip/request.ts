import path from 'node:path';
import { TueError } from '../../base/error.js';
import { resolveUserPath } from '../../host/paths.js';
import { parsePipRequest, type PipRequest } from '../../schema/pip-request.js';
import type { StepFor } from '../installer.js';
import { jointBound } from '../requirements.js';
import type { RunContext } from '../run-context.js';
import { projectOf } from './names.js';

type Step = StepFor<'pip'>;

/** The step's requirements, with absolute folders, and with the bounds of the manifests. */
export function requestOf({ name, origin }: Step, context: RunContext): PipRequest {
  const request = parsePipRequest(name);
  if (typeof request === 'string') throw new TueError('recipe', `'${name}' ${request}`);
  const recipeDir = path.dirname(origin?.file ?? '.');
  const requirements = request.requirements.map((requirement) =>
    /^[~./]/.test(requirement) ? resolveUserPath(requirement, recipeDir) : requirement,
  );
  const bound = jointBound(context.requirements.boundsOn('pip').get(name) ?? []);
  const project = projectOf(requirements[0] ?? '');
  const isByName = /^[\w-]+$/.test(project) && !request.editable;
  if (bound && isByName) requirements.push(project + bound);
  return { ...request, requirements };
}

export function requirementsOf(steps: readonly Step[], context: RunContext): string[] {
  return steps.flatMap((step) => requestOf(step, context).requirements);
}
