import path from 'node:path';
import { TueError } from '../base/error.js';
import { checkSyntax, cleanScript, isPlainScript, parseVariables } from '../host/bash.js';
import { readBytes } from '../host/files.js';
import { packageFile, resolveUserPath } from '../host/paths.js';
import { Host, lastWords, type Variables } from '../host/process.js';
import { rosVersionOf } from '../ros/distros.js';
import { withOwnVariables } from './activation.js';
import { venvOf, type Environment } from './environment.js';

const LOAD_SETTINGS = `{ source "$1"; [[ $4 ]] || _tue_deactivate; _tue_load_settings "$2" "$3"; } >&2 </dev/null; exec /usr/bin/env -0`;

/** Users write any bash in the settings file, so only bash can say which variables it sets. */
async function withSettings(
  host: Host,
  { name, dir, userSetupFile: file }: Environment,
  isActive: boolean,
): Promise<Variables> {
  const script = cleanScript(readBytes(file) ?? Buffer.of());
  const args = [packageFile('shell/activate.bash'), name, dir, isActive ? 'active' : ''];
  const command = ['bash', '--norc', '-c', LOAD_SETTINGS, 'tue', ...args];
  const variables = withOwnVariables(host.variables);
  // `quickOutput` blocks, so Ctrl-C could not end a slow command in the user's own code.
  const runsUsersCode = !isPlainScript(script) || Boolean(variables.BASH_ENV);
  const output = runsUsersCode ? undefined : host.quickOutput(command, variables);
  if (output) return parseVariables(output);

  await checkSyntax(host, script, file, 'environment');
  const outcome = await host.attempt(command, { variables });
  if (outcome.stdout !== '') return parseVariables(outcome.stdout);
  throw new TueError('environment', 'the settings end the shell that loads them', {
    origin: { file },
    output: lastWords(outcome),
  });
}

function withVenv(variables: Variables, venv: string): Variables {
  const bin = path.join(venv, 'bin');
  const isOnPath = variables.PATH?.split(':').includes(bin);
  const PATH = isOnPath ? variables.PATH : `${bin}:${variables.PATH}`;
  return { ...variables, VIRTUAL_ENV: venv, PATH };
}

/**
 * The variables that programs get in an environment. The settings file wins over the caller's variables.
 * In a shell where the environment is active, the caller's variables win: the user has changed them on purpose.
 */
export async function variablesOf(
  environment: Environment,
  host: Host,
  settings: Variables = {},
): Promise<Variables> {
  const isActive =
    host.variables.TUE_ENV === environment.name && host.variables.TUE_ENV_DIR === environment.dir;
  const loaded = await withSettings(host, environment, isActive);
  const variables = withOwnVariables({
    ...loaded,
    ...(isActive ? host.variables : {}),
    ...settings,
  });

  variables.TUE_ENV_REPOS_DIR = resolveUserPath(
    variables.TUE_ENV_REPOS_DIR || 'repos',
    environment.dir,
  );
  if (variables.TUE_ENV_ROS_DISTRO) {
    variables.TUE_ENV_ROS_VERSION ||= rosVersionOf(variables.TUE_ENV_ROS_DISTRO);
  }
  // curl and apt read only the lower-case names.
  for (const name of ['http_proxy', 'https_proxy', 'ftp_proxy', 'no_proxy']) {
    variables[name] ??= variables[name.toUpperCase()];
  }
  const venv = venvOf(environment);
  return venv ? withVenv(variables, venv) : variables;
}

/** The value that the settings give a variable, whatever the calling shell has made of it. */
export async function settingOf(
  environment: Environment,
  name: string,
  { reporter, variables }: Host,
): Promise<string | undefined> {
  // These two are only ever extended, and bash itself needs them.
  const isInherited = name === 'PATH' || name === 'HOME';
  const own = { TUE_ENV: undefined, [name]: undefined, [`_TUE_WAS_${name}`]: undefined };
  const host = new Host(reporter, isInherited ? variables : { ...variables, ...own });
  const values = await variablesOf(environment, host);
  return Object.hasOwn(values, name) ? values[name] : undefined;
}
