// What a root file system shares with the machine, and which of the machine's files it copies.
import { homedir } from 'node:os';
import path from 'node:path';
import {
  exists,
  isDirectory,
  linkDestination,
  listDirectory,
  lstat,
  readBytes,
  realPath,
} from '../files.js';
import { unlessFailing } from '../memo.js';
import { isInside, packageFile } from '../paths.js';
import { isReadable } from '../readable.js';
import { isRoot } from '../user.js';

/** One step of `shell/enter-root.bash`. `to` is a path inside the root. `show` shares for reading only. */
export interface Action {
  verb: 'share' | 'show' | 'copy' | 'link';
  from: string;
  to: string;
}

/** A root has its own folder under each of these names. Every other folder of / is shared. */
const OWN_FOLDERS =
  /^\/(bin|boot|etc|lib|lib32|lib64|libx32|lost\+found|opt|run|sbin|snap|srv|usr|var|.*\.usr-is-merged)(\/|$)/;

// Sharing these would give the root the machine's packages or settings.
const NEVER_SHARED_TREES =
  /^\/(bin|boot|etc|lib\w*|sbin|opt\/ros|var\/(lib|cache)\/(apt|dpkg))(\/|$)/;
const NEVER_SHARED_WHOLE = /^\/(|opt|run|srv|var|var\/(lib|cache|log)|usr(\/local)?(\/[^/]+)?)$/;

const KERNEL_FOLDERS = ['/dev', '/proc', '/sys'];
/** Names of hosts, the time zone, and a company's Python index. */
const FOLLOWED_FILES = [
  '/etc/resolv.conf',
  '/etc/hosts',
  '/etc/hostname',
  '/etc/localtime',
  '/etc/pip.conf',
];
/** Holds each followed file as it was last copied. */
const COPIES = '/var/lib/tue/followed';

export const OWN_PROGRAMS = '/run/tue/bin';
const OWN_NODE = '/run/tue/node';

export function canBeShared(dir: string): boolean {
  return !NEVER_SHARED_TREES.test(dir) && !NEVER_SHARED_WHOLE.test(dir);
}

/** The first link on the way to a path in the root. A mount there would land outside the root. */
export function linkOnTheWay(root: string, file: string): string | undefined {
  if (file === '/') return undefined;
  const above = linkOnTheWay(root, path.dirname(file));
  return above ?? (lstat(root + file)?.isSymbolicLink() ? file : undefined);
}

/** A folder under its given path and under its real path. After `su`, a variable may name another user's folder. */
function pathsOf(dir: string, root: string): string[] {
  const real = unlessFailing(() => realPath(dir));
  if (real === undefined) return [];
  return real === dir || linkOnTheWay(root, dir) ? [real] : [dir, real];
}

/** Where the root finds the Node that runs now. */
export function nodeInRoot(): string {
  return OWN_FOLDERS.test(process.execPath) ? OWN_NODE : process.execPath;
}

function shared(from: string): Action {
  return { verb: 'share', from, to: from };
}

/** A user's root cannot write the machine's files anyway. */
function shown(from: string, to = from): Action {
  return { verb: isRoot() ? 'show' : 'share', from, to };
}

function readOnly(from: string, to = from): Action {
  return { verb: 'show', from, to };
}

export function readOnlyActions(files: readonly string[]): Action[] {
  return files.filter((file) => canBeShared(file) && exists(file)).map((file) => readOnly(file));
}

/** Shares each folder, unless a folder above it is shared too. */
function sharedOnce(folders: readonly string[]): Action[] {
  const all = [...new Set(folders)].filter((dir) => canBeShared(dir) && isDirectory(dir));
  const isCovered = (dir: string): boolean =>
    all.some((other) => other !== dir && isInside(dir, other));
  return all.filter((dir) => !isCovered(dir)).map(shared);
}

/** A link such as /home -> /data/home is shared as a folder. */
function topFolders(): string[] {
  const all = listDirectory('/').map((name) => `/${name}`);
  return all.filter((dir) => !OWN_FOLDERS.test(dir));
}

/** The SSH agent, Wayland, the session's bus, X11's key, and what udev knows of the devices. */
function sessionFolders(): string[] {
  const { XDG_RUNTIME_DIR, SSH_AUTH_SOCK, XAUTHORITY } = process.env;
  const files = [SSH_AUTH_SOCK, XAUTHORITY].flatMap((file) => (file ? [path.dirname(file)] : []));
  return [XDG_RUNTIME_DIR ?? '', ...files].filter((dir) => path.isAbsolute(dir));
}

function isSame(one: Buffer | undefined, other: Buffer | undefined): boolean {
  return one !== undefined && other?.equals(one) === true;
}

/** The root's copy of a file follows the machine's file, until something in the root changes the copy. */
function followed(file: string, root: string): Action[] {
  const current = isReadable(file) ? readBytes(file) : undefined;
  const record = path.join(COPIES, path.basename(file));
  const copied = readBytes(root + record);
  if (current === undefined || isSame(current, copied)) return [];
  const isPlainFile = lstat(root + file)?.isFile() === true;
  const isUntouched =
    copied === undefined || (isPlainFile && isSame(copied, readBytes(root + file)));
  return isUntouched ? [file, record].map((to) => ({ verb: 'copy', from: file, to })) : [];
}

function launchers(root: string): Action[] {
  const from = packageFile('shell/in-root');
  const names = listDirectory(packageFile('bin')).filter((name) => name.endsWith('.js'));
  return names
    .map((name) => path.join(OWN_PROGRAMS, path.basename(name, '.js')))
    .filter((to) => linkDestination(root + to) !== from)
    .map((to) => ({ verb: 'link', from, to }));
}

/** What a root needs to run programs at all. */
function bareActions(root: string): Action[] {
  const settings = isRoot() ? [shown('/proc/sys')] : [];
  const copies = FOLLOWED_FILES.flatMap((file) => followed(file, root));
  return [...copies, ...KERNEL_FOLDERS.map(shared), ...settings];
}

/** This tool, with its Node. */
function toolActions(root: string, shares: readonly Action[], sharesAll: boolean): Action[] {
  // The tool may lie in the home folder, which a root that does not share it must not change.
  const show = sharesAll ? shown : readOnly;
  const isShared = (file: string): boolean => shares.some(({ from }) => isInside(file, from));
  const node = nodeInRoot();
  return [
    ...launchers(root),
    ...(isShared(packageFile()) ? [] : [show(packageFile())]),
    ...(node === process.execPath && isShared(node) ? [] : [show(process.execPath, node)]),
  ];
}

/** `folders` are shared wherever they lie. With `sharesAll`, so are the home folder, the session and most of /. */
export function actionsFor(root: string, folders: readonly string[], sharesAll: boolean): Action[] {
  const usual = sharesAll ? [...topFolders(), homedir(), ...sessionFolders()] : [];
  const wanted = [...usual, ...folders].flatMap((dir) => pathsOf(path.resolve(dir), root));
  const shares = sharedOnce(
    wanted.filter((dir) => !KERNEL_FOLDERS.some((own) => isInside(dir, own))),
  );
  const devices = sharesAll && exists('/run/udev/data') ? [shown('/run/udev/data')] : [];
  return [...bareActions(root), ...shares, ...devices, ...toolActions(root, shares, sharesAll)];
}
