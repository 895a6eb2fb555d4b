import { homedir } from 'node:os';
import path from 'node:path';
import { TueError } from '../base/error.js';
import { checkSyntax, cleanScript, parseVariables } from '../host/bash.js';
import { readBytes } from '../host/files.js';
import { resolveUserPath } from '../host/paths.js';
import { lastWords, type Host, type Variables } from '../host/process.js';
import { rosVersionOf } from '../ros/distros.js';
import { tueDir, venvOf, type Environment } from './environment.js';

const LOAD_SETTINGS = '{ source "$1"; } >&2 </dev/null; exec /usr/bin/env -0';

function withoutOtherEnvironment(variables: Variables): Variables {
  const otherDir = variables.TUE_ENV_DIR;
  if (!otherDir) return variables;
  const kept = Object.entries(variables).filter(
    ([name, value]) => !name.startsWith('TUE_ENV_') && !(name === 'VIRTUAL_ENV' && value?.startsWith(`${otherDir}/`)),
  );
  const PATH = variables.PATH?.split(':')
    .filter((dir) => !dir.startsWith(`${otherDir}/`))
    .join(':');
  return { ...Object.fromEntries(kept), PATH };
}

/** The file is bash, and users write any bash in it, so only bash can say what it sets. */
async function withSettings(
  host: Host,
  { userSetupFile: file }: Environment,
  variables: Variables,
): Promise<Variables> {
  const bytes = readBytes(file);
  if (!bytes?.length) return variables;
  const script = cleanScript(bytes);
  await checkSyntax(host, script, file, 'environment');
  const unset = Object.fromEntries(Object.keys(host.variables).map((name) => [name, undefined]));
  const load = script === bytes ? LOAD_SETTINGS : `set -- <(printf %s "$2"); ${LOAD_SETTINGS}`;
  const outcome = await host.attempt(
    ['bash', '-c', load, 'bash', file, ...(script === bytes ? [] : [script.toString()])],
    {
      variables: { ...unset, ...variables },
    },
  );
  if (outcome.stdout !== '') return parseVariables(outcome.stdout);
  throw new TueError('environment', 'the settings end the shell that loads them', {
    origin: { file },
    output: lastWords(outcome),
    hint: "Use 'return' instead of 'exit' there.",
  });
}

/**
 * The variables that programs get in an environment. Its settings win over the caller's variables, except in a shell
 * where it is active: there the settings are loaded already, and what differs was changed on purpose.
 */
export async function variablesOf(environment: Environment, host: Host, settings: Variables = {}): Promise<Variables> {
  const isActive = host.variables.TUE_ENV === environment.name && host.variables.TUE_ENV_DIR === environment.dir;
  const own = {
    TUE_DIR: tueDir(),
    TUE_BIN: path.join(tueDir(), 'bin'),
    TUE_ENV: environment.name,
    TUE_ENV_DIR: environment.dir,
    TUE_ENV_TARGETS_DIR: environment.targetsDir,
    TUE_ENV_WS_DIR: environment.workspaceDir,
  };
  const inherited = isActive ? host.variables : withoutOtherEnvironment(host.variables);
  const loaded = await withSettings(host, environment, { ...inherited, ...own });
  const variables: Variables = { ...loaded, ...(isActive ? inherited : {}), ...settings, ...own };

  variables.TUE_ENV_REPOS_DIR = resolveUserPath(variables.TUE_ENV_REPOS_DIR || 'repos', environment.dir);
  if (variables.TUE_ENV_ROS_DISTRO) variables.TUE_ENV_ROS_VERSION ||= rosVersionOf(variables.TUE_ENV_ROS_DISTRO);
  // curl and apt read only the lower-case names.
  for (const name of ['http_proxy', 'https_proxy', 'ftp_proxy', 'no_proxy'])
    variables[name] ??= variables[name.toUpperCase()];
  const venv = venvOf(environment);
  const paths = (variables.PATH ?? '/usr/local/bin:/usr/bin:/bin').split(':');
  const wanted = [...(venv ? [path.join(venv, 'bin')] : []), own.TUE_BIN, path.join(homedir(), '.local/bin')];
  variables.PATH = [...wanted.filter((dir) => !paths.includes(dir)), ...paths].join(':');
  return venv ? { ...variables, VIRTUAL_ENV: venv } : variables;
}
