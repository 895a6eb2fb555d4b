// Decides where a program runs. `inRoot` turns a command into one that runs inside a root file system.
// This tool enters a root by running itself there, so installers never know where they are.
import { constants } from 'node:fs';
import path from 'node:path';
import { TueError } from '../../base/error.js';
import { exists, isAccessible, isDirectory, realPath } from '../files.js';
import { unlessFailing } from '../memo.js';
import { isInside, packageFile } from '../paths.js';
import type { Variables } from '../variables.js';
import { asOwnerOfRoots, SYSTEM_PATH } from './ids.js';
import {
  actionsFor,
  linkOnTheWay,
  nodeInRoot,
  OWN_PROGRAMS,
  readOnlyActions,
  type Action,
} from './shares.js';

export interface Root {
  /** The root's folder, as the machine sees it. */
  dir: string;
  /** Folders of the machine that programs in the root must see, at the same paths. */
  folders: readonly string[];
  /** If set, the root sees only `folders`: not the home folder, /tmp or the session. */
  seesOnlyFolders?: boolean;
  /** Takes the place of ~/.local for Python, whose packages there were built for the machine. */
  pythonUserBase?: string;
  /** Files and folders of the machine that programs in the root can read, and not change. */
  readOnly?: readonly string[];
}

/** What `Host.run` and `handOver` take. */
export interface Invocation {
  command: string[];
  variables: Variables;
}

const USUAL_PATH = ['/usr/local/sbin', '/usr/local/bin', '/usr/sbin', '/usr/bin', '/sbin', '/bin'];

/** A link in the root would lead a mount or a copy out of the root. */
function refuseLinks(root: string, actions: readonly Action[]): void {
  for (const { verb, to } of actions) {
    const replacesLink = verb === 'copy' || verb === 'link';
    const link = linkOnTheWay(root, replacesLink ? path.dirname(to) : to);
    if (link === undefined) continue;
    const message = `cannot share ${to}, because ${link} is a link in the environment's root`;
    throw new TueError('environment', message, { hint: 'Work in another folder.' });
  }
}

interface Entry {
  root: string;
  actions: readonly Action[];
  user: number;
  cwd: string;
}

function entering(
  { root, actions, user, cwd }: Entry,
  command: readonly string[],
  variables: Variables,
): Invocation {
  refuseLinks(root, actions);
  const script = ['/bin/bash', '--norc', '-p', packageFile('shell/enter-root.bash')];
  const places = [root, `${user}`, cwd, variables.PATH ?? ''];
  const steps = actions.flatMap(({ verb, from, to }) => [verb, from, to]);
  // The machine's later mounts, such as a USB stick, appear inside. No mount of ours appears outside.
  const unshare = ['unshare', '--mount', '--propagation=slave', '--'];
  return {
    command: asOwnerOfRoots([...unshare, ...script, ...places, ...steps, '--', ...command]),
    variables: { ...variables, PATH: SYSTEM_PATH },
  };
}

/** A root has only the C locales until something generates others, and many programs then print warnings. */
function withUsableLocale(root: string, variables: Variables): Variables {
  if (exists(path.join(root, 'usr/lib/locale/locale-archive'))) return variables;
  const usable = Object.entries(variables).map(([name, value]): [string, string | undefined] => {
    const isMissing = /^(LANG|LC_\w+)$/.test(name) && !/^(C|POSIX|C\..*|)$/.test(value ?? '');
    return [name, isMissing ? 'C.UTF-8' : value];
  });
  return Object.fromEntries(usable);
}

/** Where the root has no folder with the same path, a command starts in /, far from the user's files. */
function startingFolder(
  here: string | undefined,
  root: string,
  actions: readonly Action[],
): string {
  if (here === undefined) return '/';
  const isShared = actions.some(({ to }) => isInside(here, to));
  return isShared || unlessFailing(() => isDirectory(root + here)) ? here : '/';
}

/** The command as the same user, in the same folder. */
export function inRoot(
  root: Root,
  command: readonly string[],
  variables: Variables,
  folder = '.',
): Invocation {
  const dir = realPath(root.dir) ?? root.dir;
  const here = isAccessible(folder, constants.X_OK)
    ? unlessFailing(() => realPath(folder))
    : undefined;
  const sharesAll = !root.seesOnlyFolders;
  const folders =
    here !== undefined && sharesAll && !isInside(here, '/usr')
      ? [...root.folders, here]
      : root.folders;
  const actions = [...actionsFor(dir, folders, sharesAll), ...readOnlyActions(root.readOnly ?? [])];
  const { pythonUserBase } = root;
  const userPrograms = pythonUserBase === undefined ? [] : [path.join(pythonUserBase, 'bin')];
  const paths = new Set([
    OWN_PROGRAMS,
    ...userPrograms,
    ...(variables.PATH?.split(':') ?? []),
    ...USUAL_PATH,
  ]);
  const inside = {
    ...withUsableLocale(dir, variables),
    PATH: [...paths].join(':'),
    PYTHONUSERBASE: pythonUserBase ?? variables.PYTHONUSERBASE,
    _TUE_ROOT_NODE: nodeInRoot(),
    _TUE_ROOT_PACKAGE: packageFile(),
  };
  const user = process.getuid?.() ?? 0;
  return entering(
    { root: dir, actions, user, cwd: startingFolder(here, dir, actions) },
    command,
    inside,
  );
}

/** The words that start this tool inside a root. */
export function toolInRoot(words: readonly string[]): string[] {
  return [nodeInRoot(), packageFile('bin/tue.js'), ...words];
}
