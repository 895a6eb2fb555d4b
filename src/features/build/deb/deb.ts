import path from 'node:path';
import { TueError } from '../../../base/error.js';
import { shellQuote, someOf, sortedUnique, timestamp } from '../../../base/text.js';
import { venvOf } from '../../../environment/environment.js';
import { namesOf } from '../../../environment/records/snapshot.js';
import { underlaysOf } from '../../../environment/underlays.js';
import {
  listDirectory,
  makeDirectory,
  moveDirectory,
  realPath,
  remove,
  setMode,
  writeAtomically,
} from '../../../host/files.js';
import { entriesUnder, renameFile } from '../../../host/install-tree.js';
import { withLock } from '../../../host/lock.js';
import type { Host } from '../../../host/process.js';
import { withScratch } from '../../../host/scratch.js';
import { refuseSudoOnUserFolders } from '../../../host/user.js';
import { KINDS } from '../../../installers/kinds.js';
import { allRequirements } from '../../../run/record/recorded-requirements.js';
import type { StoredRequirement } from '../../../schema/state.js';
import { buildCommands, runCommands, warnOfUnusedProfile } from '../build.js';
import { planClean } from '../clean.js';
import { DEFAULT_PROFILE, placesOf } from '../places.js';
import { mergeProfiles } from '../profiles.js';
import type { Build, Choice, Command } from '../tool.js';
import { controlText, dependsOf, identityOf, type Identity } from './control.js';
import { privatePrefix } from './private-prefix.js';
import { relocate, type Move, type Relocation } from './relocate.js';
import { writeSetupFiles } from './setup-file.js';

export interface DebOptions {
  name?: string;
  'deb-version'?: string;
  output: string;
}

/** What differs where the package is for another machine. */
export interface OtherMachine {
  arch: string;
  requirements: readonly StoredRequirement[];
  sysroot: string;
}

export interface Deb extends Identity {
  file: string;
  architecture: string;
  depends: string[];
}

export function identityFor(
  { environment }: Build,
  { name, 'deb-version': version }: DebOptions,
): Identity {
  return identityOf(
    name ?? environment.name.toLowerCase().replaceAll('_', '-'),
    version ?? timestamp().replaceAll('-', '').replace('_', '.'),
  );
}

function warnOfGaps(
  { environment, host: { reporter } }: Build,
  requirements: readonly StoredRequirement[],
): void {
  for (const { name: kind } of KINDS.packages) {
    // System packages become the deb's dependencies, and PPAs have a warning of their own.
    if (kind === 'system' || kind === 'ppa') continue;
    const names = sortedUnique(namesOf(requirements, kind));
    if (names.length > 0) {
      reporter.warn(
        `a deb cannot carry these ${kind} packages; install them beside it: ${someOf(names, 30)}`,
      );
    }
  }
  const archives = sortedUnique([
    ...namesOf(requirements, 'ppa'),
    ...namesOf(requirements, 'apt-key-source'),
  ]);
  if (archives.length > 0) {
    reporter.warn(`its dependencies may need these apt sources: ${someOf(archives, 30)}`);
  }
  const underlays = underlaysOf(environment);
  if (underlays.length > 0) {
    reporter.warn(`the package does not hold the underlays: ${someOf(underlays)}`);
  }
}

export async function describeDeb(
  build: Build,
  options: DebOptions,
  other?: OtherMachine,
): Promise<Deb> {
  const { environment, host, places } = build;
  const identity = identityFor(build, options);
  if (listDirectory(places.sources).length === 0) {
    throw new TueError('environment', `there is nothing to package: ${places.sources} is empty`);
  }
  const requirements = other?.requirements ?? (await allRequirements(environment, host.reporter));
  warnOfGaps(build, requirements);
  const architecture =
    other?.arch ?? (await host.run(['dpkg', '--print-architecture'])).stdout.trim();
  const file = path.resolve(
    options.output,
    `${identity.name}_${identity.version}_${architecture}.deb`,
  );
  return { ...identity, file, architecture, depends: dependsOf(namesOf(requirements, 'system')) };
}

function relocationOf(
  { environment, host }: Build,
  { name }: Deb,
  other?: OtherMachine,
): Relocation {
  const both = (from: string | undefined, to: string): Move[] =>
    from ? sortedUnique([from, realPath(from) ?? from]).map((dir) => [dir, to]) : [];
  const sources = `/usr/src/${name}`;
  return {
    moves: [...both(other?.sysroot, ''), ...both(venvOf(environment), '/usr')],
    lost: [environment.workspaceDir, host.variables.TUE_ENV_REPOS_DIR, environment.dir].flatMap(
      (dir) => both(dir, sources),
    ),
  };
}

/** The whole workspace, as real files in one prefix, with none of this machine's paths in `__FILE__` or debug data. */
function forPrefix(build: Build, { prefix }: Deb, { moves, lost }: Relocation): Build {
  const { environment, places, profile } = build;
  const own = placesOf(environment, places.name === DEFAULT_PROFILE ? 'deb' : `deb-${places.name}`);
  return {
    ...build,
    places: own,
    copies: true,
    merged: true,
    overlay: undefined,
    profile: [
      {
        'build-type': 'Release',
        'cmake-args': ['-DBUILD_TESTING=OFF', `-DCMAKE_INSTALL_RPATH=${prefix}/lib`],
      },
      profile,
      // The compiler takes the last that fits. CMake would strip quotes that stood around a whole flag.
      {
        'compile-flags': [...moves, ...lost]
          .reverse()
          .map(([from, to]) => `-ffile-prefix-map=${shellQuote(from)}=${to}`),
      },
    ].reduce(mergeProfiles, {}),
  };
}

async function maintainerOf(host: Host): Promise<string> {
  const fromGit = async (key: string): Promise<string> =>
    host.which('git') ? (await host.attempt(['git', 'config', `user.${key}`])).stdout.trim() : '';
  const { DEBFULLNAME, DEBEMAIL } = host.variables;
  const name = DEBFULLNAME || (await fromGit('name'));
  const email = DEBEMAIL || (await fromGit('email'));
  return `${name || 'unknown'} <${email || 'unknown@localhost'}>`;
}

async function pack({ environment, host, places }: Build, deb: Deb, root: string): Promise<void> {
  moveDirectory(places.install, path.join(root, deb.prefix));
  const kibibytes = entriesUnder(root).reduce(
    (sum, { stats }) => sum + Math.ceil(stats.size / 1024),
    0,
  );
  const control = controlText({
    Package: deb.name,
    Version: deb.version,
    Architecture: deb.architecture,
    Maintainer: await maintainerOf(host),
    'Installed-Size': `${kibibytes}`,
    Depends: deb.depends.join(', '),
    Section: 'misc',
    Priority: 'optional',
    Description: `The ROS workspace of the environment ${environment.name}`,
  });
  writeAtomically(path.join(root, 'DEBIAN/control'), control);
  // These folders must be readable for all, whatever the user's umask is.
  for (const dir of ['.', 'DEBIAN', 'opt', deb.prefix]) setMode(path.join(root, dir), 0o755);
  await withScratch(async (dir) => {
    const file = path.join(dir, 'new.deb');
    // Ubuntu's default, zstd, is unknown to the dpkg of older boards.
    await host.run(['dpkg-deb', '--root-owner-group', '-Zgzip', '--build', root, file]);
    renameFile(file, deb.file);
  }, path.dirname(deb.file));
}

/** Builds from nothing each time: CMake's cache would remember another version's prefix, and removed packages stay. */
export async function makeDeb(
  usual: Build,
  deb: Deb,
  choice: Choice,
  other?: OtherMachine,
): Promise<void> {
  warnOfUnusedProfile(usual);
  const relocation = relocationOf(usual, deb, other);
  const build = forPrefix(usual, deb, relocation);
  const { environment, host, places } = build;
  refuseSudoOnUserFolders([environment.dir]);
  for (const dir of [places.root, path.dirname(deb.file)]) makeDirectory(dir);
  await withLock(host, places.root, "the package's build folder", async () => {
    const view = path.join(places.root, 'view');
    const root = path.join(places.root, 'package');
    planClean(places).apply();
    remove(root);
    for (const dir of [places.install, view]) makeDirectory(dir);
    const inside = await privatePrefix(host, places.install, deb.prefix, view);
    const commands = buildCommands(
      { ...build, places: { ...places, install: deb.prefix } },
      choice,
    );
    // The build's output is progress here: the result is the package's path.
    const aside = (command: Command): Command => [
      ...inside,
      'sh',
      '-c',
      'exec "$@" >&2',
      'tue',
      ...command,
    ];
    await runCommands(build, commands.map(aside), 'the build failed', { passed: choice.args });

    writeSetupFiles(places.install, deb.prefix, host.variables.TUE_ENV_ROS_DISTRO ?? '');
    const doubtful = relocate(places.install, relocation);
    if (doubtful.length > 0) {
      host.reporter.warn(
        `these refer to the workspace, which is not in the package: ${someOf(doubtful, 30)}`,
      );
    }
    await host.reporter.activity(`Packing ${deb.name}`, () => pack(build, deb, root));
    for (const dir of [view, root]) remove(dir);
  });
}
