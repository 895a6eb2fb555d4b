import { failureOrRethrow, formatOrigin } from '../../base/error.js';
import type { SetupFinding } from '../../base/finding.js';
import { isIsolated, systemOf } from '../../environment/isolation/system.js';
import { readProject } from '../../environment/project-file.js';
import { openCatalog } from '../../environment/targets/catalogs.js';
import { chosenEnvironment, chosenProject, openEnvironment } from '../../environment/registry.js';
import { variablesOf } from '../../environment/variables.js';
import { unlessFailing } from '../../host/memo.js';
import type { Host } from '../../host/process.js';
import type { Shell } from '../shell/index.js';
import { describeCache } from './cache-check.js';
import { checkDistros, checkLinks, checkVenv } from './environment-checks.js';
import { problem } from './finding.js';
import {
  checkEntry,
  checkFutureRoot,
  checkOwnRoot,
  checkProjectSystem,
} from './isolation-check.js';
import { checkHook, checkTools } from './machine-checks.js';

export interface Check {
  name: string;
  findings: SetupFinding[];
  /** A fact that is worth knowing, and no fault. */
  note?: string;
}

/** An error that stops a check becomes the finding of that check. */
async function check(
  name: string,
  look: () => Promise<SetupFinding[]> | SetupFinding[],
): Promise<Check> {
  try {
    return { name, findings: await look() };
  } catch (error) {
    const { message, context } = failureOrRethrow(error);
    const located = context.origin ? `${formatOrigin(context.origin)}: ${message}` : message;
    return { name, findings: [problem(located, context.hint ?? 'Mend that file.')] };
  }
}

export async function examine(
  given: string | undefined,
  shell: Shell,
  hook: string,
  host: Host,
): Promise<Check[]> {
  const chosen = unlessFailing(() => chosenEnvironment(given));
  const isolated = chosen && isIsolated(chosen) ? chosen : undefined;
  const entry = isolated && (await check('isolation', () => checkEntry(isolated, host)));
  if (entry?.findings.length) return [entry];
  const checks = [
    await check('tools', () => checkTools(host)),
    await check('hook', () => checkHook(shell, hook)),
  ];
  const project = chosen ? undefined : unlessFailing(() => chosenProject(given));
  if (project && unlessFailing(() => readProject(project))?.isolated) {
    checks.push(await check('isolation', () => checkFutureRoot(project, host)));
  }
  const later: Check[] = [];
  const own = await check('environment', async () => {
    const environment = openEnvironment(given);
    if (isolated) {
      const root = await check('isolation', () => checkOwnRoot(environment, host));
      later.push({ ...root, note: `a ${systemOf(environment)?.os} system of its own` });
    }
    later.push(
      await check('venv', () => checkVenv(environment, host)),
      await check('links', () => checkLinks(environment)),
    );
    const variables = await variablesOf(environment, host);
    later.push(await check('distros', () => checkDistros(environment, variables, shell)));
    openCatalog(environment);
    checkProjectSystem(environment);
    return [];
  });
  return [...checks, own, ...later, { name: 'cache', findings: [], note: describeCache() }];
}
