import path from 'node:path';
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
import { StartupFile, type Shell } from '../shell/index.js';
import { advice, problem, type Finding } from './finding.js';

const SEARCH_PATHS = [
  'PATH',
  'AMENT_PREFIX_PATH',
  'CMAKE_PREFIX_PATH',
  'COLCON_PREFIX_PATH',
  'LD_LIBRARY_PATH',
  'PYTHONPATH',
  'ROS_PACKAGE_PATH',
];

export async function checkVenv(environment: Environment, host: Host): Promise<Finding[]> {
  const [venv, python] = [venvOf(environment), pythonOf(environment)];
  const fix = `Run 'tue-env init-venv ${environment.name}', then 'tue-get update'.`;
  if (!venv || !python)
    return [
      advice(
        'there is no virtual environment, so pip packages go to your home folder, where all environments share them',
        fix,
      ),
    ];
  const version = exists(python)
    ? await host.attempt([python, '-c', 'import sys; print("python%d.%d" % sys.version_info[:2])'])
    : undefined;
  if (version?.status !== 0) return [problem(`${python} does not run`, fix)];
  if (!exists(path.join(venv, 'lib', version.stdout.trim())))
    return [problem(`${venv} was made for another version of Python`, fix)];
  const script = readText(path.join(venv, 'bin/activate')) ?? '';
  const isHome = [venv, realPath(venv) ?? venv].some(
    (dir) => script.includes(dir) || script.includes(dir.replaceAll("'", `'"'"'`)),
  );
  return isHome
    ? []
    : [problem(`${venv} was made in another folder, or has lost its activate script`, fix)];
}

export function checkLinks(environment: Environment): Finding[] {
  const sources = path.join(environment.workspaceDir, 'src');
  const wanted = Object.values(readState(environment).wants).flatMap((wants) =>
    wants.flatMap(({ kind, name }) => (kind === 'link' ? [name] : [])),
  );
  const present = listDirectory(sources).map((name) => path.join(sources, name));
  const update = "Run 'tue-get update'";
  return [
    ...present
      .filter((link) => !exists(link))
      .map((link) =>
        problem(
          `${link} points to ${linkDestination(link)}, which does not exist`,
          wanted.includes(link)
            ? `${update}.`
            : `${update}; if no target wants it: rm ${shellQuote(link)}`,
        ),
      ),
    ...wanted
      .filter((link) => !lstat(link))
      .map((link) => problem(`the link ${link} is missing`, `${update}.`)),
  ];
}

function distrosIn(text: string | undefined): string[] {
  return sortedUnique(
    [...(text ?? '').matchAll(/\/opt\/ros\/([a-z]+)/g)].map(([, distro = '']) => distro),
  );
}

/** A built workspace names the ones under it in its setup files. */
function builtOn(prefix: string): string[] {
  return distrosIn(
    [
      prefix,
      ...['setup.sh', '_setup_util.py'].map((name) => readText(path.join(prefix, name))),
    ].join('\n'),
  );
}

/** `variables` are those of a shell in this environment. */
export function checkDistros(
  environment: Environment,
  variables: Variables,
  shell: Shell,
): Finding[] {
  const { TUE_ENV_ROS_DISTRO: own, ROS_DISTRO: sourced } = variables;
  if (!own)
    return [
      advice(
        'no ROS distro is set',
        `Run 'tue-env config ${environment.name} set TUE_ENV_ROS_DISTRO NAME'.`,
      ),
    ];
  const foreign = (distros: readonly string[]): string =>
    distros.filter((distro) => distro !== own).join(' and ');
  const findings: Finding[] = [];
  const startup = new StartupFile(shell);
  for (const line of startup.linesThatSource(
    new RegExp(`/opt/ros/(?!${own.replace(/\W/g, '')}/)[a-z]`),
  )) {
    findings.push(
      problem(
        `${startup.file}:${line} sources another ROS distro than ${own}`,
        'Take that line out; the environment sources its own.',
      ),
    );
  }
  const fix = 'Find where it is sourced or exported, take that out, and open a new terminal.';
  if (sourced && sourced.toLowerCase() !== own)
    findings.push(problem(`ROS_DISTRO is ${sourced}, and the environment is for ${own}`, fix));
  for (const name of SEARCH_PATHS) {
    const others = foreign(distrosIn(variables[name]));
    if (others)
      findings.push(
        problem(`${name} has folders of ${others}, and the environment is for ${own}`, fix),
      );
  }
  for (const underlay of underlaysOf(environment)) {
    const prefix = prefixOf(underlay);
    const fault =
      prefix === undefined
        ? 'has no setup.bash'
        : foreign(builtOn(prefix)).replace(/.+/, 'was built on $&');
    if (fault)
      findings.push(
        problem(
          `the underlay ${underlay} ${fault}`,
          `Build it on ${own}, or run: tue env underlay remove ${shellQuote(underlay)}`,
        ),
      );
  }
  const built = prefixOf(environment.workspaceDir);
  const others = built && foreign(builtOn(built));
  if (others)
    findings.push(
      problem(
        `the workspace was built on ${others}`,
        `Delete build, devel and install in ${environment.workspaceDir}, then run 'tue-make'.`,
      ),
    );
  return findings;
}
