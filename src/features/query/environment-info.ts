import { venvOf, type Environment } from '../../environment/environment.js';
import { isolationOf, type Isolation } from '../../environment/isolation/listing.js';
import { seesSystemOf } from '../../environment/isolation/system.js';
import { readHistory } from '../../environment/records/history.js';
import { installedTargets, recordedTargets } from '../../environment/records/installed.js';
import { defaultName } from '../../environment/registry.js';
import { listLayers, type LayerListing } from '../../environment/targets/layer-listing.js';
import { underlaysOf } from '../../environment/underlays.js';
import { variablesOf } from '../../environment/variables.js';
import type { Host } from '../../host/process.js';
import type { HistoryEntry } from '../../schema/snapshot.js';

export interface EnvironmentInfo extends Isolation {
  name: string;
  dir: string;
  rosDistro: string | null;
  rosVersion: string | null;
  default: boolean;
  /** Whether the calling shell has it loaded. */
  active: boolean;
  workspace: string;
  venv: string | null;
  /** The lowest first. */
  layers: LayerListing[];
  underlays: string[];
  /** The targets that the user asked for. */
  installed: string[];
  /** How many other targets those need. */
  dependencies: number;
  /** The last run that changed something. */
  lastRun: Pick<HistoryEntry, 'number' | 'time' | 'command' | 'succeeded'> | null;
}

function lastRunOf(environment: Environment): EnvironmentInfo['lastRun'] {
  const last = readHistory(environment).at(-1);
  if (!last) return null;
  const { number, time, command, succeeded } = last;
  return { number, time, command, succeeded };
}

export async function infoOf(environment: Environment, host: Host): Promise<EnvironmentInfo> {
  const { name, dir } = environment;
  const variables = await variablesOf(environment, host);
  const installed = installedTargets(environment);
  return {
    name,
    dir,
    rosDistro: variables.TUE_ENV_ROS_DISTRO || null,
    rosVersion: variables.TUE_ENV_ROS_VERSION || null,
    default: name === defaultName(),
    active: name === host.variables.TUE_ENV && seesSystemOf(environment),
    ...isolationOf(environment),
    workspace: environment.workspaceDir,
    venv: venvOf(environment) ?? null,
    layers: await listLayers(environment, host),
    underlays: underlaysOf(environment),
    installed,
    dependencies: recordedTargets(environment).filter((one) => !installed.includes(one)).length,
    lastRun: lastRunOf(environment),
  };
}
