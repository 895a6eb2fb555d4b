import path from 'node:path';
import { TueError } from '../../base/error.js';
import { activated, withOwnVariables } from '../../environment/activation.js';
import type { Environment } from '../../environment/environment.js';
import { parseVariables } from '../../host/bash.js';
import { isFile } from '../../host/files.js';
import { handOver } from '../../host/hand-over.js';
import { Host, type Variables } from '../../host/process.js';
import type { Reporter } from '../../host/reporter.js';
import { catkinPlacesOf, ownershipOf } from './catkin-config.js';
import { DEFAULT_PROFILE, type Places } from './places.js';
import { loadProfile } from './profiles.js';
import { ProfiledRun } from './run-profile.js';
import { buildVariables } from './variables.js';

const SOURCE = '_tue_setup=$1; set --; source "$_tue_setup" >&2; exec /usr/bin/env -0';

/** The environment with one profile's build in the place of the usual one, so that the two never mix. */
async function variablesWith(
  environment: Environment,
  places: Places,
  host: Host,
): Promise<Variables> {
  const setup = [
    path.join(places.devel, 'setup.bash'),
    path.join(places.install, 'local_setup.bash'),
  ].find(isFile);
  if (setup === undefined) {
    throw new TueError('environment', `nothing has been built with the profile '${places.name}'`, {
      hint: `Build it with: tue-make --profile ${places.name}`,
    });
  }
  host.variables = await buildVariables(environment, host);
  return parseVariables((await host.run(['bash', '--norc', '-c', SOURCE, 'tue', setup])).stdout);
}

/** Runs a program under a run profile, or from a build profile's folders. Findings turn its status 0 into 1. */
export async function runWithProfiles(
  environment: Environment,
  command: readonly string[],
  { run: runName, build: buildName }: { run?: string; build?: string },
  reporter: Reporter,
): Promise<number> {
  const host = new Host(reporter, withOwnVariables(process.env));
  const isBuildProfile =
    buildName !== undefined &&
    (buildName === DEFAULT_PROFILE || ownershipOf(environment, buildName) !== 'user');
  const needed = isBuildProfile ? loadProfile(environment, buildName)['run-profile'] : undefined;
  const places = catkinPlacesOf(environment, buildName ?? DEFAULT_PROFILE);
  const names = [needed, runName].filter((name) => name !== undefined);
  const run = new ProfiledRun({ environment, host, places }, names);
  host.variables =
    buildName === undefined
      ? parseVariables((await host.run(activated(environment, ['/usr/bin/env', '-0']))).stdout)
      : await variablesWith(environment, places, host);
  run.prepare();
  const status = await handOver(run.around(command), host.variables);
  // Standard output is the program's.
  const failures = await run.finish((line) => reporter.say(line));
  for (const { message } of failures) reporter.say(message);
  return status || Math.min(failures.length, 1);
}
