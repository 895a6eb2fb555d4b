import { homedir } from 'node:os';
import path from 'node:path';
import { words } from '../../base/text.js';
import { exists, writeAtomically } from '../../host/files.js';
import type { Host } from '../../host/process.js';
import { withScratch } from '../../host/scratch.js';
import { projectOf } from './inventory.js';
import { pipStatusOf } from './status.js';

/** uv reads none of pip's settings. Those in variables can be handed on; with any other, packages might come from the wrong index. */
function flagsForPipSettings({ variables }: Host, venv: string): string[] | undefined {
  const {
    PIP_INDEX_URL: index,
    PIP_EXTRA_INDEX_URL: extra,
    PIP_FIND_LINKS: links = '',
    PIP_NO_INDEX: none = '',
    PIP_CONFIG_FILE: file,
    PIP_CONSTRAINT: constraint,
  } = variables;
  const folders = [
    '/etc',
    '/etc/xdg/pip',
    path.join(homedir(), '.pip'),
    path.join(variables.XDG_CONFIG_HOME || path.join(homedir(), '.config'), 'pip'),
    venv,
  ];
  if (
    extra ||
    file ||
    constraint ||
    index?.includes('@') ||
    folders.some((dir) => exists(path.join(dir, 'pip.conf')))
  )
    return undefined;
  return [
    ...(index ? [`--index-url=${index}`] : []),
    ...words(links).map((link) => `--find-links=${link}`),
    ...(/^(1|true|yes|on)$/i.test(none) ? ['--no-index'] : []),
  ];
}

/** Installs into a venv with uv, where that is there and means the same as pip. Returns false where pip has to do it. */
export async function installWithUv(
  host: Host,
  python: string,
  requirements: readonly string[],
  kept: readonly string[],
): Promise<boolean> {
  const flags =
    host.which('uv') &&
    host.variables.TUE_ENV_USE_UV !== 'false' &&
    flagsForPipSettings(host, path.resolve(python, '../..'));
  if (!flags) return false;
  // uv does not see the system's packages. Where it needs one, it must not hide it behind another version.
  const named = new Set(requirements.map(projectOf));
  const visible = Object.entries((await pipStatusOf(host, python, [], true)).distributions);
  const constraints = visible.flatMap(([name, { local, version }]) =>
    local || named.has(name) || !/^\d+(\.\d+)*$/.test(version) ? [] : [`${name}==${version}`],
  );
  return withScratch(async (dir) => {
    const file = path.join(dir, 'constraints.txt');
    writeAtomically(file, [...constraints, ...kept].map((line) => `${line}\n`).join(''));
    const command = [
      'uv',
      'pip',
      'install',
      `--python=${python}`,
      `--constraint=${file}`,
      ...flags,
      ...(host.offline ? ['--offline'] : []),
      '--',
      ...requirements,
    ];
    return (await host.attempt(command, { cwd: '/', show: 'progress' })).status === 0;
  });
}
