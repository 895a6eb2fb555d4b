import pLimit from 'p-limit';
import { failureOrRethrow, formatOrigin, TueError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { checkSyntax, cleanScript } from '../../host/bash.js';
import { isFile, readBytes } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { obstacleToLink } from '../../installers/link.js';
import { snapInRoot } from '../../installers/snap.js';
import type { Catalog } from '../../resolver/catalog.js';
import { stepsOf, type Plan } from '../../resolver/plan.js';
import type { Resolver } from '../../resolver/resolver.js';
import { blame, type Step, type StepOf } from '../../resolver/step.js';

export interface Preflight {
  /** Known to fail, before anything has changed. */
  faults: TueError[];
  /** The faults apart from the sources that could not be read. */
  faultsOutsideSources: TueError[];
  /** Sources that the network did not deliver. They are tried again at their place in the run. */
  unfetched: TueError[];
}

interface Fault {
  step: Step;
  error: TueError;
}

const PARALLEL_SYNTAX_CHECKS = 8;

export function reportWarning(
  { message, origin, visit }: StepOf<'warning'>,
  { reporter }: Host,
  { context }: Resolver,
): void {
  if (!origin) return reporter.warn(message, visit.target);
  const place = formatOrigin({ file: context.catalog.shortPath(origin.file), line: origin.line });
  reporter.warn(`${message} (${place})`, visit.target);
}

async function syntaxFault(
  file: string,
  catalog: Catalog,
  host: Host,
): Promise<TueError | undefined> {
  try {
    const bytes = readBytes(catalog.readable(file), LIMITS.scriptBytes) ?? Buffer.of();
    await checkSyntax(host, cleanScript(bytes), file, 'script');
    return undefined;
  } catch (error) {
    return failureOrRethrow(error);
  }
}

/** `mayGetFiles` is true after a script or a checkout, which may bring a package file. */
function knownFault(step: Step, mayGetFiles: boolean, resolver: Resolver): TueError | undefined {
  switch (step.kind) {
    case 'fault':
      return step.error;
    case 'link':
      return obstacleToLink(step);
    case 'checkout':
      return resolver.earlyFetchOf(step.repository)?.failure;
    case 'snap':
      return resolver.context.isIsolated ? snapInRoot(step.name) : undefined;
    case 'dpkg':
      if (mayGetFiles || isFile(resolver.context.catalog.readable(step.name))) return undefined;
      return new TueError('recipe', `there is no file ${step.name}`);
    default:
      return undefined;
  }
}

async function faultsIn(plan: Plan, resolver: Resolver, host: Host): Promise<Fault[]> {
  const limit = pLimit(PARALLEL_SYNTAX_CHECKS);
  const checkScript = async (step: StepOf<'script'>): Promise<[Step, TueError | undefined]> => [
    step,
    await limit(() => syntaxFault(step.name, resolver.context.catalog, host)),
  ];
  const syntaxFaults = new Map(await Promise.all(stepsOf(plan, 'script').map(checkScript)));

  const faults: Fault[] = [];
  let mayGetFiles = false;
  for (const step of plan.steps) {
    const error = syntaxFaults.get(step) ?? knownFault(step, mayGetFiles, resolver);
    if (error) faults.push({ step, error });
    mayGetFiles ||= step.kind === 'script' || step.kind === 'checkout';
  }
  return faults;
}

/** Reports a fault once for each line, and a source's fault once however many entries share it. */
function withoutRepeats(faults: readonly Fault[]): Fault[] {
  const distinct = new Map<string, Fault>();
  for (const { step, error } of faults) {
    const place = step.kind === 'checkout' ? undefined : (error.context.origin ?? step.origin);
    const key = JSON.stringify([error.message, place]);
    if (!distinct.has(key)) distinct.set(key, { step, error });
  }
  return [...distinct.values()].slice(0, LIMITS.reportedFaults);
}

function blamed(faults: readonly Fault[]): TueError[] {
  return faults.map(({ step, error }) => blame(step, error));
}

/** Reports the plan's warnings, and finds all that is known to fail. Changes nothing. */
export async function preflight(plan: Plan, resolver: Resolver, host: Host): Promise<Preflight> {
  for (const step of stepsOf(plan, 'warning')) reportWarning(step, host, resolver);
  const all = withoutRepeats(await faultsIn(plan, resolver, host));
  const lasting = all.filter(({ error }) => error.code !== 'network');
  return {
    faults: blamed(lasting),
    faultsOutsideSources: blamed(lasting.filter(({ step }) => step.kind !== 'checkout')),
    unfetched: blamed(all.filter(({ error }) => error.code === 'network')),
  };
}
