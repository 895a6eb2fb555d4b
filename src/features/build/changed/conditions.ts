// All that a build depends on besides the workspace's packages.
import { homedir } from 'node:os';
import path from 'node:path';
import { words } from '../../../base/text.js';
import { prefixOf, underlaysOf } from '../../../environment/underlays.js';
import { checksumOf } from '../../../host/checksum.js';
import { exists, isFile, readText, realPath } from '../../../host/files.js';
import { unlessFailing } from '../../../host/memo.js';
import { isInside } from '../../../host/paths.js';
import type { Build } from '../tool.js';
import { digestOf, namesIn, stampOf, stampsOf, stampsUnder } from './stamps.js';
import type { Workspace } from './workspace.js';

/** A digest for each condition, by the words that name it to the user. */
export type Conditions = Record<string, string>;

/** CMake can read any variable, so every variable counts but these. They describe the session. */
const SESSION_VARIABLES = [
  '_|_TUE_.*|TUE_ENV_(MAKE_CHANGED|TAG|NET)|TUE_(OFFLINE|PROMPT)|BASH_FUNC_.*',
  '(OLD)?PWD|SHLVL|SHELL|PS[0-4]|PROMPT_COMMAND|HIST.*|LINES|COLUMNS|EDITOR|VISUAL|PAGER|LESS.*',
  'TERM.*|COLOR(TERM|FGBG)|(NO|FORCE)_COLOR|LS_COLORS|TMUX.*|STY|WINDOW.*|GPG_.*|SSH_.*|MOTD_SHOWN',
  '(WAYLAND_)?DISPLAY|XAUTHORITY|XDG_(SESSION_.*|SEAT.*|VTNR|ACTIVATION_TOKEN)|DBUS_.*|SESSION_MANAGER',
  'DESKTOP_.*|(GNOME|GIO|KONSOLE|KITTY|ALACRITTY|WEZTERM|TILIX|VTE|VSCODE|WT|WSL)_.*|SHELL_SESSION_ID',
  'INVOCATION_ID|JOURNAL_STREAM|SYSTEMD_EXEC_PID|MANAGERPID|GIT_ASKPASS',
  'ROS_(MASTER_URI|IP|HOSTNAME|DOMAIN_ID)|CMAKE_BUILD_PARALLEL_LEVEL',
];
const SESSION_VARIABLE = new RegExp(`^(${SESSION_VARIABLES.join('|')})$`);

const PROGRAMS = words('cc c++ gcc g++ clang clang++ nvcc ld cmake make ninja pkg-config python3');
const PROGRAM_VARIABLES = ['CC', 'CXX', 'FC', 'CUDACXX', 'LD', 'AR', 'CMAKE_COMMAND'];

/** Folders that a build searches for headers, libraries and packages. */
const SEARCH_VARIABLES = [
  ...words('CMAKE_PREFIX_PATH AMENT_PREFIX_PATH COLCON_PREFIX_PATH PKG_CONFIG_PATH'),
  ...words('CPATH C_INCLUDE_PATH CPLUS_INCLUDE_PATH LIBRARY_PATH'),
];

const DPKG = '/var/lib/dpkg';

function foldersIn(list = ''): string[] {
  return list.split(/[:;]/).filter((dir) => path.isAbsolute(dir));
}

function variablesOf({ host }: Build): [string, unknown][] {
  const { MAKEFLAGS = '', ...others } = host.variables;
  const makeFlags = words(MAKEFLAGS.replace(/(^|\s)(-[jl]|--jobs=?) *[\d.]*(?!\S)/g, '')).join(' ');
  return Object.entries({ ...others, MAKEFLAGS: makeFlags })
    .filter(([name, value]) => value !== undefined && !SESSION_VARIABLE.test(name))
    .map(([name, value]) => [`the variable ${name}`, value]);
}

function programsOf({ host, tool }: Build): [string, unknown][] {
  const named = PROGRAM_VARIABLES.flatMap((name) => words(host.variables[name] ?? ''));
  return [...PROGRAMS, tool.program, ...named].flatMap((program) => {
    const file = host.which(program);
    return file === undefined ? [] : [[`the program ${program}`, [file, stampOf(file)]]];
  });
}

/** The files that some words name by absolute paths, as in `-DCMAKE_TOOLCHAIN_FILE=/…`. */
function filesNamedIn(texts: readonly string[]): string[] {
  return texts
    .flatMap((text) => [text, text.slice(text.indexOf('=') + 1), ...text.split(/[\s=;,"'[\]]+/)])
    .map((word) => word.replace(/^-\w(?=\/)/, ''))
    .filter((word) => path.isAbsolute(word) && unlessFailing(() => isFile(word)));
}

function namedFilesOf(build: Build, texts: readonly string[]): [string, unknown][] {
  const values = Object.entries(build.host.variables)
    .filter(([name]) => /^CMAKE_|FLAGS$/.test(name))
    .map(([, value = '']) => value);
  const files = filesNamedIn([...texts, ...values, ...(build.profile['cmake-args'] ?? [])]);
  return files.map((file) => [`the file ${file}`, stampOf(file)]);
}

/** dpkg's list of packages already tells whether such a folder has changed, and the folder is large. */
function isFromDpkg(prefix: string): boolean {
  if (/^\/(usr(\/(lib|include|share)(\/.*)?)?)?$/.test(prefix)) return true;
  const distro = /^\/opt\/ros\/(\w+)/.exec(prefix)?.[1];
  const lists = ['ros-workspace', 'catkin'].map(
    (name) => `${DPKG}/info/ros-${distro}-${name}.list`,
  );
  return distro !== undefined && lists.some(exists);
}

function underlayFoldersOf(build: Build, { extended, args }: Workspace): string[] {
  const { environment, host } = build;
  const searched = [...args, ...(build.profile['cmake-args'] ?? [])].map(
    (arg) => /-D *CMAKE_PREFIX_PATH(?::\w+)?=(.*)/.exec(arg)?.[1],
  );
  const prefixes = [
    ...underlaysOf(environment).map((dir) => prefixOf(dir) ?? dir),
    ...[extended, ...searched].flatMap((list) => foldersIn(list)),
    ...SEARCH_VARIABLES.flatMap((name) => foldersIn(host.variables[name])),
  ];
  // A devel space uses the headers and modules in the source folders that its marker lists.
  const sources = prefixes.flatMap((prefix) =>
    foldersIn(unlessFailing(() => readText(path.join(prefix, '.catkin')))),
  );
  const workspace = realPath(environment.workspaceDir) ?? environment.workspaceDir;
  const folders = [...prefixes, ...sources].map((dir) => realPath(dir) ?? dir);
  return [...new Set(folders)].filter((dir) => !isFromDpkg(dir) && !isInside(dir, workspace));
}

function underlaysIn(build: Build, folders: readonly string[]): [string, unknown][] {
  const own = realPath(build.environment.workspaceDir);
  return folders.map((dir) => [
    `the underlay ${dir}`,
    stampsUnder([dir], { skips: (real) => real === own }),
  ]);
}

/** pip makes a new `.dist-info` or `.egg-info` for every package that it installs. */
function pythonPackagesOf({ host }: Build): unknown {
  const { VIRTUAL_ENV, PYTHONUSERBASE, PYTHONPATH } = host.variables;
  const python = host.which('python3');
  const prefixes = [
    VIRTUAL_ENV,
    python && path.resolve(python, '../..'),
    PYTHONUSERBASE ?? path.join(homedir(), '.local'),
    '/usr/local',
    '/usr',
  ].flatMap((prefix) => foldersIn(prefix));
  const sites = prefixes.flatMap((prefix) =>
    namesIn(path.join(prefix, 'lib'))
      .filter((name) => name.startsWith('python'))
      .flatMap((name) => ['site', 'dist'].map((kind) => `${prefix}/lib/${name}/${kind}-packages`)),
  );
  return stampsOf(
    [...sites, ...foldersIn(PYTHONPATH)].flatMap((site) =>
      namesIn(site)
        .filter((name) => /\.(dist-info|egg-info|egg|egg-link|pth|py|so)$/.test(name))
        .map((name) => path.join(site, name)),
    ),
  );
}

/** What `make install` leaves. The depths reach a library's own files, and stay out of Python's and Node's packages. */
function localLibraries(): unknown {
  const headers = stampsUnder(['/usr/local/include'], { depth: 4 });
  const libraries = stampsUnder(['/usr/local/lib'], { depth: 2 });
  return [...headers, ...libraries];
}

function systemPackages(): unknown {
  const status = path.join(DPKG, 'status');
  return isFile(status) && checksumOf(status);
}

/** The part that the tool's own setup commands may change just before a build. */
export function configurationOf({ configFiles }: Workspace): Conditions {
  const texts = configFiles.filter(isFile).map((file) => [file, readText(file)]);
  return { "the build tool's configuration": digestOf(texts) };
}

/** The likelier cause of a change comes first. */
export function conditionsOf(build: Build, workspace: Workspace): Conditions {
  const { args } = workspace;
  const { profile, copies, merged, places, tool } = build;
  const configTexts = workspace.configFiles.filter(isFile).map((file) => readText(file) ?? '');
  const parts: [string, unknown][] = [
    ['the profile', [profile, copies, merged, places, tool.program]],
    ['the list of arguments', args],
    ['the list of system packages', systemPackages()],
    ['the list of Python packages', pythonPackagesOf(build)],
    ...underlaysIn(build, underlayFoldersOf(build, workspace)),
    ...variablesOf(build),
    ...programsOf(build),
    ...namedFilesOf(build, [...args, ...configTexts]),
    ['the folder /usr/local', localLibraries()],
  ];
  const digests = parts.map(([what, value]) => [what, digestOf(value)] as const);
  return { ...configurationOf(workspace), ...Object.fromEntries(digests) };
}
