import { TueError } from '../../base/error.js';
import { withOwnVariables } from '../../environment/activation.js';
import type { Environment } from '../../environment/environment.js';
import { parseVariables } from '../../host/bash.js';
import { isInside, packageFile } from '../../host/paths.js';
import { lastWords, type Host, type Variables } from '../../host/process.js';

// An activation that skips the workspace's own setup files. During a first install no target's setup has
// sourced ROS yet, and for ROS 1 only the workspace's would have.
const ACTIVATE = `_tue_argv=("$@"); set --; source "\${_tue_argv[0]}"; _tue_deactivate
source() { local _tue_path=$1; shift; [[ $_tue_path == "$TUE_ENV_WS_DIR"/@(install|devel|profiles)/* ]] || builtin source "$_tue_path" "$@"; }
.() { source "$@"; }
{ _tue_activate "\${_tue_argv[@]:1}"; [[ :$CMAKE_PREFIX_PATH:$AMENT_PREFIX_PATH: == *":/opt/ros/$TUE_ENV_ROS_DISTRO:"* ]] || _tue_source "/opt/ros/$TUE_ENV_ROS_DISTRO/setup.bash"; } >&2
exec /usr/bin/env -0`;

/** What the environment's shell has, underlays included, but nothing of the workspace's own earlier builds. */
export async function buildVariables(
  { name, dir, workspaceDir }: Environment,
  host: Host,
): Promise<Variables> {
  const outcome = await host.attempt(
    [
      'bash',
      '--norc',
      '-O',
      'extglob',
      '-c',
      ACTIVATE,
      'tue',
      packageFile('shell/activate.bash'),
      name,
      dir,
    ],
    {
      variables: withOwnVariables(host.variables),
    },
  );
  if (outcome.stdout === '') {
    throw new TueError('environment', `the environment '${name}' cannot be loaded`, {
      output: lastWords(outcome),
    });
  }
  const variables = parseVariables(outcome.stdout);
  // The user may have sourced the workspace by hand.
  for (const [key, value = ''] of Object.entries(variables).filter(([one]) =>
    /PATH$|_DIRS$/.test(one),
  )) {
    const kept = value
      .split(':')
      .filter(
        (entry) =>
          !isInside(entry, workspaceDir) ||
          (key === 'PATH' && isInside(entry, `${workspaceDir}/src`)),
      );
    variables[key] = kept.length > 0 ? kept.join(':') : undefined;
  }
  return variables;
}
