import { createHash } from 'node:crypto';
import type { Environment } from '../../environment/environment.js';
import { recordedTargets } from '../../environment/records/installed.js';
import { readState } from '../../environment/records/state.js';
import { openCatalog } from '../../environment/targets/catalogs.js';
import { isDirectory, readBytes } from '../../host/files.js';
import { shortPath } from '../../host/paths.js';
import type { Reporter } from '../../host/reporter.js';
import { inventoryOf } from '../../installers/kinds.js';
import { isInstallStep, keyOf, type InstallStep } from '../../resolver/step.js';
import { readTarget } from '../../resolver/target.js';
import type { State, StoredRequirement } from '../../schema/state.js';
import { resolveContextOf, runContextIn } from '../context.js';

/** The steps as the state keeps them: a clone once, and a package once for each version bound. */
export function requirementsOf(
  steps: readonly InstallStep[],
  { dir }: Environment,
): StoredRequirement[] {
  const byKey = new Map<string, StoredRequirement>();
  for (const step of steps) {
    const { kind, name, origin } = step;
    if (kind === 'ros-remove-source') continue;
    const version = step.kind === 'checkout' ? step.repository.version : step.bound;
    const key = kind === 'checkout' ? keyOf(step) : `${keyOf(step)} ${version}`;
    const file = shortPath(origin?.file ?? dir, dir);
    byKey.set(key, { kind, name, version, file, line: origin?.line });
  }
  return [...byKey.values()];
}

function identityKeysOf({ kind, name }: StoredRequirement): string[] {
  const identities = inventoryOf(kind)?.identities(name) ?? [name];
  return identities.map((identity) => keyOf({ kind, name: identity }));
}

function isFromScript({ file }: StoredRequirement): boolean {
  return !/(^|\/)(install\.yaml|tue\.yaml|package\.xml)$/.test(file);
}

/**
 * Many scripts ask for a thing only while it is missing. So what a script once asked for stays a
 * requirement for as long as the script's text is unchanged.
 */
export function withEarlierCalls(
  requirements: readonly StoredRequirement[],
  earlier: readonly StoredRequirement[],
  scriptFile: string,
): StoredRequirement[] {
  const hash = createHash('sha256').update(readBytes(scriptFile) ?? '');
  const script = hash.digest('hex').slice(0, 16);
  const current = requirements.map((one) => (isFromScript(one) ? { ...one, script } : one));
  const asked = new Set(current.flatMap(identityKeysOf));
  const kept = earlier
    .filter((one) => one.script === script)
    .filter((one) => !identityKeysOf(one).some((key) => asked.has(key)));
  return [...current, ...kept];
}

/** tue-env keeps no requirements. For a target that it installed, they are read from the recipe. */
export async function requirementsByTarget(
  environment: Environment,
  reporter: Reporter,
  state: State = readState(environment),
): Promise<Map<string, StoredRequirement[]>> {
  const byTarget = new Map(Object.entries(state.wants));
  const unknown = recordedTargets(environment).filter((target) => !byTarget.has(target));
  if (unknown.length === 0 || !isDirectory(environment.targetsDir)) return byTarget;

  const catalog = openCatalog(environment);
  const context = await runContextIn(environment, reporter);
  const options = { rosDeps: true, tryBranches: [] };
  const resolveContext = resolveContextOf(environment, catalog, context, options);
  for (const target of unknown.filter((name) => catalog.has(name))) {
    const steps = readTarget(target, resolveContext).steps.filter(isInstallStep);
    const placed = steps.map((step) => ({ ...step, visit: { target } }));
    byTarget.set(target, requirementsOf(placed, environment));
  }
  return byTarget;
}

export async function allRequirements(
  environment: Environment,
  reporter: Reporter,
  state?: State,
): Promise<StoredRequirement[]> {
  const byTarget = await requirementsByTarget(environment, reporter, state);
  return [...byTarget.values()].flat();
}
