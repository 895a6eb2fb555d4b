import pLimit from 'p-limit';
import { failureOrRethrow, formatOrigin, TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { checkSyntax, cleanScript } from '../../host/bash.js';
import { isFile, readBytes } from '../../host/files.js';

import type { Host } from '../../host/process.js';
import { obstacleToLink } from '../../installers/link.js';
import { stepsOf, type Plan } from '../../resolver/plan.js';
import type { Resolver } from '../../resolver/resolver.js';
import { blame, type Step, type StepOf } from '../../resolver/step.js';

export interface Preflight {
  /** Known to fail, before anything has changed. */
  faults: TueError[];
  /** Sources that could not be fetched yet, and are tried again at their place. */
  unfetched: TueError[];
}

export function reportWarning(
  { message, origin, visit }: StepOf<'warning'>,
  { reporter }: Host,
  { context }: Resolver,
): void {
  const place =
    origin && formatOrigin({ file: context.catalog.shortPath(origin.file), line: origin.line });
  reporter.warn(place ? `${message} (${place})` : message, visit.target);
}

async function faultIn(
  step: Step,
  afterScript: boolean,
  resolver: Resolver,
  host: Host,
): Promise<TueError | undefined> {
  const { catalog } = resolver.context;
  switch (step.kind) {
    case 'fault':
      return step.error;
    case 'link':
      return obstacleToLink(step);
    case 'checkout': {
      const survey = resolver.surveyOf(step.repository);
      return survey && 'failure' in survey ? survey.failure : undefined;
    }
    case 'dpkg':
      // A script may yet fetch the file, or a checkout bring it.
      return afterScript || isFile(catalog.readable(step.name))
        ? undefined
        : new TueError('recipe', `there is no file ${step.name}`);
    case 'script':
      try {
        await checkSyntax(
          host,
          cleanScript(readBytes(catalog.readable(step.name), LIMITS.scriptBytes) ?? Buffer.of()),
          step.name,
          'script',
        );
        return undefined;
      } catch (error) {
        return failureOrRethrow(error);
      }
    default:
      return undefined;
  }
}

/** Finds all that can be known to fail without changing anything, and passes on the plan's warnings. */
export async function preflight(plan: Plan, resolver: Resolver, host: Host): Promise<Preflight> {
  for (const step of stepsOf(plan, 'warning')) reportWarning(step, host, resolver);
  const firstScript = plan.steps.findIndex(({ kind }) => kind === 'script' || kind === 'checkout');
  const checked = plan.steps.flatMap((step, index) =>
    ['fault', 'link', 'checkout', 'dpkg', 'script'].includes(step.kind)
      ? [{ step, afterScript: firstScript >= 0 && index > firstScript }]
      : [],
  );
  const limit = pLimit(8);
  const found = await Promise.all(
    checked.map(({ step, afterScript }) => limit(() => faultIn(step, afterScript, resolver, host))),
  );
  const errors = new Map<string, TueError>();
  for (const [index, { step }] of checked.entries()) {
    const error = found[index];
    const key = `${error?.message}\0${step.kind === 'checkout' ? '' : JSON.stringify(error?.context.origin ?? step.origin)}`;
    if (error && !errors.has(key) && errors.size < LIMITS.reportedFaults)
      errors.set(key, blame(step, error));
  }
  const all = [...errors.values()];
  return {
    faults: all.filter(({ code }) => code !== 'network'),
    unfetched: all.filter(({ code }) => code === 'network'),
  };
}
