import path from 'node:path';
import { TueError } from '../base/error.js';
import { lines } from '../base/text.js';
import { isFile, readText, realPath, writeAtomically } from '../host/files.js';
import { isInside, resolveUserPath } from '../host/paths.js';
import { isOnlyInRoot } from '../host/root/place.js';
import type { Environment } from './environment.js';
import { SHARE_SETTING } from './isolation/folders.js';
import { sharesSystem } from './isolation/system.js';
import { otherEnvironments } from './registry.js';

const HEADER =
  '# Format 1: the workspaces under this environment, one folder a line, the lowest first.\n';

export function underlaysOf({ underlaysFile }: Environment): string[] {
  return lines(readText(underlaysFile) ?? '').filter((line) => line.startsWith('/'));
}

/** The result space of a workspace, in the order in which `shell/activate.bash` looks for it. */
export function prefixOf(underlay: string): string | undefined {
  return ['install', 'devel', '.']
    .map((space) => path.join(underlay, space))
    .find((dir) => isFile(path.join(dir, 'setup.bash')));
}

/** Whether a result space holds a package: merged, in a prefix of its own, or in a catkin devel space. */
function hasPackage(prefix: string, name: string): boolean {
  const marks = [
    `share/${name}/package.xml`,
    `${name}/share/${name}/package.xml`,
    `share/${name}/cmake/${name}Config.cmake`,
  ];
  return marks.some((mark) => isFile(path.join(prefix, mark)));
}

export function isInUnderlay(environment: Environment, name: string): boolean {
  const prefixes = underlaysOf(environment).map(prefixOf);
  return prefixes.some((prefix) => prefix !== undefined && hasPackage(prefix, name));
}

/** The environment that has built a workspace, if that environment has other system packages. */
function builderOnOtherSystem(prefix: string, environment: Environment): Environment | undefined {
  const real = realPath(prefix) ?? prefix;
  const builder = otherEnvironments(environment).find(({ workspaceDir }) =>
    isInside(real, realPath(workspaceDir) ?? workspaceDir),
  );
  return builder && !sharesSystem(environment, builder) ? builder : undefined;
}

function checked(dir: string, environment: Environment): string {
  const { workspaceDir } = environment;
  const refuse = (why: string, hint?: string): TueError =>
    new TueError('environment', `${JSON.stringify(dir)} cannot be an underlay: ${why}`, { hint });
  if (/[:\p{Cc}]/u.test(dir)) throw refuse('its path has a colon or a control character');
  const prefix = prefixOf(dir);
  if (prefix === undefined) {
    const why = 'it has no setup.bash, install/setup.bash or devel/setup.bash';
    const unseen = `An isolated environment has its own /opt, /srv and /var; the setting ${SHARE_SETTING} shares a folder of the machine.`;
    throw refuse(why, isOnlyInRoot(dir) ? unseen : 'Build that workspace first.');
  }
  const isOwn = isInside(realPath(prefix) ?? prefix, realPath(workspaceDir) ?? workspaceDir);
  if (isOwn) throw refuse("it is this environment's own workspace");
  const builder = builderOnOtherSystem(prefix, environment);
  if (builder) {
    const why = `the environment '${builder.name}' has built it, and has other system packages`;
    throw refuse(why, 'An isolated environment shares its libraries with no other environment.');
  }
  return dir;
}

export type UnderlayChange = 'add' | 'remove' | 'set';

/** The list after a change. A folder that is added again moves to the top. */
export function changedUnderlays(
  environment: Environment,
  change: UnderlayChange,
  folders: readonly string[],
): string[] {
  const dirs = [...new Set(folders.map((folder) => resolveUserPath(folder)))];
  const present = underlaysOf(environment);
  const others = change === 'set' ? [] : present.filter((dir) => !dirs.includes(dir));
  if (change !== 'remove') return [...others, ...dirs.map((dir) => checked(dir, environment))];
  const unknown = dirs.find((dir) => !present.includes(dir));
  if (unknown !== undefined) {
    throw new TueError('environment', `${unknown} is not an underlay of '${environment.name}'`);
  }
  return others;
}

export function writeUnderlays({ underlaysFile }: Environment, dirs: readonly string[]): void {
  writeAtomically(underlaysFile, HEADER + dirs.map((dir) => `${dir}\n`).join(''));
}
