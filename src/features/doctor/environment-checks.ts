import path from 'node:path';
import type { SetupFinding } from '../../base/finding.js';
import { shellQuote, sortedUnique } from '../../base/text.js';
import { pythonOf, venvOf, type Environment } from '../../environment/environment.js';
import { readState } from '../../environment/records/state.js';
import { prefixOf, underlaysOf } from '../../environment/underlays.js';
import {
  exists,
  linkDestination,
  listDirectory,
  lstat,
  readText,
  realPath,
} from '../../host/files.js';
import type { Host, Variables } from '../../host/process.js';
import { ROS_DISTROS } from '../../ros/distros.js';
import { StartupFile, type Shell } from '../shell/index.js';
import { advice, problem } from './finding.js';

const SEARCH_PATHS = [
  'PATH',
  'AMENT_PREFIX_PATH',
  'CMAKE_PREFIX_PATH',
  'COLCON_PREFIX_PATH',
  'LD_LIBRARY_PATH',
  'PYTHONPATH',
  'ROS_PACKAGE_PATH',
];

export async function checkVenv(environment: Environment, host: Host): Promise<SetupFinding[]> {
  const venv = venvOf(environment);
  const python = pythonOf(environment);
  const fix = `Run 'tue-env init-venv ${environment.name}', then 'tue-get update'.`;
  if (!venv || !python) {
    const message =
      'there is no virtual environment, so pip packages go to your home folder, where all environments share them';
    return [advice(message, fix)];
  }
  const version = exists(python)
    ? await host.attempt([python, '-c', 'import sys; print("python%d.%d" % sys.version_info[:2])'])
    : undefined;
  if (version?.status !== 0) return [problem(`${python} does not run`, fix)];
  if (!exists(path.join(venv, 'lib', version.stdout.trim()))) {
    return [problem(`${venv} was made for another version of Python`, fix)];
  }
  const script = readText(path.join(venv, 'bin/activate')) ?? '';
  const isHome = [venv, realPath(venv) ?? venv].some(
    (dir) => script.includes(dir) || script.includes(dir.replaceAll("'", `'"'"'`)),
  );
  return isHome
    ? []
    : [problem(`${venv} was made in another folder, or has lost its activate script`, fix)];
}

export function checkLinks(environment: Environment): SetupFinding[] {
  const sources = path.join(environment.workspaceDir, 'src');
  const required = Object.values(readState(environment).wants)
    .flat()
    .filter(({ kind }) => kind === 'link')
    .map(({ name }) => name);
  const present = listDirectory(sources).map((name) => path.join(sources, name));
  const update = "Run 'tue-get update'";
  const findings: SetupFinding[] = [];
  for (const link of present.filter((file) => !exists(file))) {
    const fix = required.includes(link)
      ? `${update}.`
      : `${update}; if no target wants it: rm ${shellQuote(link)}`;
    findings.push(problem(`${link} points to ${linkDestination(link)}, which does not exist`, fix));
  }
  for (const link of required.filter((file) => !lstat(file))) {
    findings.push(problem(`the link ${link} is missing`, `${update}.`));
  }
  return findings;
}

/** Not every folder in /opt/ros is a distro: images often keep a workspace there. */
function isOtherDistro(name: string, own: string): boolean {
  return name !== own && ROS_DISTROS.includes(name);
}

/** The distros other than `own` whose folders the text names, joined for a message. Empty if none. */
function otherDistrosIn(text: string, own: string): string {
  const named = [...text.matchAll(/\/opt\/ros\/([\w-]+)/g)].map(([, distro = '']) => distro);
  return sortedUnique(named.filter((name) => isOtherDistro(name, own))).join(' and ');
}

/** The lines in which colcon and catkin note the workspaces that a build was made on. */
const UNDERLAY_LINES = [
  { file: 'setup.sh', pattern: /^\s*COLCON_CURRENT_PREFIX=.*/gm },
  { file: '_setup_util.py', pattern: /^\s*CMAKE_PREFIX_PATH = .*/gm },
];

function otherDistrosUnder(prefix: string, own: string): string {
  const noted = UNDERLAY_LINES.flatMap(
    ({ file, pattern }) => readText(path.join(prefix, file))?.match(pattern) ?? [],
  );
  return otherDistrosIn([prefix, ...noted].join('\n'), own);
}

function checkStartupFile(shell: Shell, own: string): SetupFinding[] {
  const startup = new StartupFile(shell);
  const others = ROS_DISTROS.filter((name) => name !== own);
  const otherDistro = new RegExp(`/opt/ros/(${others.join('|')})/`);
  const fix = 'Take that line out; the environment sources its own.';
  return startup
    .linesThatSource(otherDistro)
    .map((line) => problem(`${startup.file}:${line} sources another ROS distro than ${own}`, fix));
}

function checkVariables(variables: Variables, own: string): SetupFinding[] {
  const faults: string[] = [];
  const sourced = variables.ROS_DISTRO;
  if (sourced && sourced.toLowerCase() !== own) faults.push(`ROS_DISTRO is ${sourced}`);
  for (const name of SEARCH_PATHS) {
    const others = otherDistrosIn(variables[name] ?? '', own);
    if (others) faults.push(`${name} has folders of ${others}`);
  }
  const fix = 'Find where it is sourced or exported, take that out, and open a new terminal.';
  return faults.map((fault) => problem(`${fault}, and the environment is for ${own}`, fix));
}

function checkUnderlay(underlay: string, own: string): SetupFinding[] {
  const fix = `Build it on ${own}, or run: tue env underlay remove ${shellQuote(underlay)}`;
  const prefix = prefixOf(underlay);
  if (prefix === undefined) return [problem(`the underlay ${underlay} has no setup.bash`, fix)];
  const others = otherDistrosUnder(prefix, own);
  return others ? [problem(`the underlay ${underlay} was built on ${others}`, fix)] : [];
}

function checkWorkspace({ workspaceDir }: Environment, own: string): SetupFinding[] {
  const prefix = prefixOf(workspaceDir);
  const others = prefix && otherDistrosUnder(prefix, own);
  const fix = `Delete build, devel and install in ${workspaceDir}, then run 'tue-make'.`;
  return others ? [problem(`the workspace was built on ${others}`, fix)] : [];
}

/** `variables` are the variables of a shell in this environment. */
export function checkDistros(
  environment: Environment,
  variables: Variables,
  shell: Shell,
): SetupFinding[] {
  const own = variables.TUE_ENV_ROS_DISTRO;
  if (!own) {
    const fix = `Run 'tue-env config ${environment.name} set TUE_ENV_ROS_DISTRO NAME'.`;
    return [advice('no ROS distro is set', fix)];
  }
  return [
    ...checkStartupFile(shell, own),
    ...checkVariables(variables, own),
    ...underlaysOf(environment).flatMap((underlay) => checkUnderlay(underlay, own)),
    ...checkWorkspace(environment, own),
  ];
}
