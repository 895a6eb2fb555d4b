import { TueErrors } from '../../../base/error.js';
import { someOf, sortedUnique } from '../../../base/text.js';
import { openCatalog } from '../../../environment/targets/catalogs.js';
import type { Environment } from '../../../environment/environment.js';
import { namesOf } from '../../../environment/records/snapshot.js';
import { thisOperatingSystem } from '../../../host/os.js';
import type { Reporter } from '../../../host/reporter.js';
import { stepsOf } from '../../../resolver/plan.js';
import { isInstallStep } from '../../../resolver/step.js';
import { previewRun } from '../../../run/preview.js';
import { runContextIn } from '../../../run/context.js';
import { allRequirements, requirementsOf } from '../../../run/record/recorded-requirements.js';
import type { KeySource } from '../../../schema/entries.js';
import type { StoredRequirement } from '../../../schema/state.js';

/** What the installed targets ask for on an OS. For this machine's, that includes what their scripts have asked for. */
export async function needsOn(
  environment: Environment,
  os: string,
  reporter: Reporter,
): Promise<{ requirements: StoredRequirement[]; sources: KeySource[] }> {
  const recorded = await allRequirements(environment, reporter);
  const isHere = os === thisOperatingSystem().codename;
  const ppas = sortedUnique(namesOf(recorded, 'ppa'));
  if (ppas.length > 0) reporter.warn(`a sysroot gets no packages from PPAs: ${someOf(ppas)}`);
  // The records name an added archive, but only its recipe has the address and the key.
  if (isHere && namesOf(recorded, 'apt-key-source').length === 0) {
    return { requirements: recorded, sources: [] };
  }
  const { plan, errors } = await previewRun(
    environment,
    await runContextIn(environment, reporter),
    {
      ...{ command: 'update', patterns: [], os, catalog: openCatalog(environment) },
      ...{ keepGoing: false, jobs: 16, rosDeps: true, tryBranches: [] },
    },
  );
  if (errors.length > 0) throw new TueErrors(errors);
  const sources = new Map(
    stepsOf(plan, 'apt-key-source').map(({ name, source }) => [name, source]),
  );
  return {
    requirements: isHere ? recorded : requirementsOf(plan.steps.filter(isInstallStep), environment),
    sources: [...sources.values()],
  };
}
