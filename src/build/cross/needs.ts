import { TueErrors } from '../../base/error.js';
import { someOf, sortedUnique } from '../../base/text.js';
import { openCatalog } from '../../environment/catalogs.js';
import type { Environment } from '../../environment/environment.js';
import { namesOf } from '../../environment/snapshot.js';
import { thisOperatingSystem } from '../../host/os.js';
import type { Reporter } from '../../host/reporter.js';
import { stepsOf } from '../../resolver/plan.js';
import { isWork } from '../../resolver/step.js';
import { runPass } from '../../run/pass.js';
import { wantsOf } from '../../run/record.js';
import { systemIn } from '../../run/session.js';
import { allWants } from '../../run/wants.js';
import type { KeySource } from '../../schema/entries.js';
import type { Want } from '../../schema/state.js';

/** What the installed targets ask for on an OS. For this machine's, that includes what their scripts have asked for. */
export async function needsOn(
  environment: Environment,
  os: string,
  reporter: Reporter,
): Promise<{ wants: Want[]; sources: KeySource[] }> {
  const recorded = await allWants(environment, reporter);
  const isHere = os === thisOperatingSystem().codename;
  const ppas = sortedUnique(namesOf(recorded, 'ppa'));
  if (ppas.length > 0) reporter.warn(`a sysroot gets no packages from PPAs: ${someOf(ppas)}`);
  // The records name an added archive, but only its recipe has the address and the key.
  if (isHere && namesOf(recorded, 'apt-key-source').length === 0) return { wants: recorded, sources: [] };
  const { plan, errors } = await runPass(environment, await systemIn(environment, reporter), {
    ...{ command: 'update', patterns: [], os, catalog: openCatalog(environment) },
    ...{ dryRun: true, keepGoing: false, jobs: 16, rosDeps: true, tryBranches: [] },
  });
  if (errors.length > 0) throw new TueErrors(errors);
  const sources = new Map(stepsOf(plan, 'apt-key-source').map(({ name, source }) => [name, source]));
  return { wants: isHere ? recorded : wantsOf(plan.steps.filter(isWork), environment), sources: [...sources.values()] };
}
