import path from 'node:path';
import { TueError } from '../../../base/error.js';
import type { Planned } from '../../../base/planned.js';
import { didYouMean } from '../../../base/suggest.js';
import { someOf, sortedUnique } from '../../../base/text.js';
import { namesOf } from '../../../environment/records/snapshot.js';
import {
  exists,
  isDirectory,
  isFile,
  realPath,
  remove,
  writeAtomically,
} from '../../../host/files.js';
import { thisOperatingSystem } from '../../../host/os.js';
import { resolveUserPath } from '../../../host/paths.js';
import { Host } from '../../../host/process.js';
import { refuseSudoOnUserFolders } from '../../../host/user.js';
import { OS_CODENAMES } from '../../../ros/distros.js';
import { warnOfUnusedProfile } from '../build.js';
import type { OtherMachine } from '../deb/deb.js';
import { DEFAULT_PROFILE, placesOf } from '../places.js';
import { mergeProfiles } from '../profiles.js';
import type { Build } from '../tool.js';
import { checkImage, releaseOf } from './image.js';
import { needsOn } from './needs.js';
import { makeSysroot, sysrootPath, type SysrootRequest } from './sysroot.js';
import { ARCHITECTURES, crossProfile, toolchainText, type Architecture } from './toolchain.js';

export interface CrossOptions {
  arch: Architecture;
  os?: string;
  sysroot?: string;
  'setup-script'?: string;
  'setup-data'?: string;
}

export interface CrossBuild extends OtherMachine {
  build: Build;
  /** The apt packages in the sysroot. */
  packages: readonly string[];
}

/** Applying the plan makes the sysroot, unless the cache has it, and writes the toolchain file. */
export type CrossPlan = Planned<CrossBuild, Promise<void>>;

function given(text: string | undefined, kind: 'file' | 'folder'): string | undefined {
  if (text === undefined) return undefined;
  const file = realPath(resolveUserPath(text));
  if (file !== undefined && (kind === 'file' ? isFile : isDirectory)(file)) return file;
  throw new TueError('file', `there is no ${kind} ${JSON.stringify(text)}`);
}

function osOf(asked: string | undefined, image: string | undefined): string {
  const os = asked ?? (image ? releaseOf(image) : thisOperatingSystem().codename);
  if (os === undefined) {
    throw new TueError('usage', `${image} does not name its release`, { hint: 'Add --os.' });
  }
  if (OS_CODENAMES.includes(os)) return os;
  throw new TueError('usage', `${JSON.stringify(os)} is no release of Debian or Ubuntu`, {
    hint: didYouMean(os, OS_CODENAMES) ?? "Name one with --os, as in 'bookworm' or 'noble'.",
  });
}

function requireTools(
  host: Host,
  { arch, image, script }: SysrootRequest,
  isCached: boolean,
): void {
  const { triplet, qemu } = ARCHITECTURES[arch];
  const missing = Object.entries({
    [`${triplet}-g++`]: `crossbuild-essential-${arch}`,
    ...(isCached || image ? {} : { mmdebstrap: 'mmdebstrap' }),
    ...(isCached || !script ? {} : { proot: 'proot', [qemu]: 'qemu-user-static' }),
  }).filter(([program]) => !host.which(program));
  if (missing.length === 0) return;
  const programs = missing.map(([program]) => program);
  const packages = missing.map(([, name]) => name);
  throw new TueError('command', `a build for ${arch} needs ${someOf(programs)}`, {
    hint: `Install with: sudo apt-get install ${packages.join(' ')}`,
  });
}

/** The same build for another machine, in folders of its own. */
export async function planCross(build: Build, options: CrossOptions): Promise<CrossPlan> {
  const { environment, host } = build;
  const { reporter } = host;
  const { arch } = options;
  const image = given(options.sysroot, 'folder');
  const script = given(options['setup-script'], 'file');
  const data = given(options['setup-data'], 'folder');
  if (image) checkImage(image, arch);
  const os = osOf(options.os, image);
  if (os !== thisOperatingSystem().codename) {
    reporter.warn(
      `the compiler and its standard headers are this machine's, and may not suit ${os}`,
    );
  }
  const { requirements, sources } = await needsOn(environment, os, reporter);
  const packages = sortedUnique(namesOf(requirements, 'system'));
  const request = { arch, os, image, script, data, sources, packages };
  const sysroot = await sysrootPath(host, request);

  warnOfUnusedProfile(build);
  const suffix = build.places.name === DEFAULT_PROFILE ? '' : `-${build.places.name}`;
  const places = placesOf(environment, `${arch}-${image ? 'image' : os}${suffix}`);
  const toolchain = path.join(places.root, 'toolchain.cmake');
  const distro = host.variables.TUE_ENV_ROS_DISTRO ?? '';
  const own = crossProfile(arch, sysroot, distro, toolchain);
  const crossBuild = {
    ...build,
    places,
    isUserProfile: false,
    copies: true,
    merged: true,
    host: new Host(reporter, { ...host.variables, ...own.variables }),
    profile: mergeProfiles(own, build.profile),
  };
  return {
    outcome: { arch, requirements, sysroot, packages, build: crossBuild },
    async apply() {
      refuseSudoOnUserFolders([environment.dir]);
      requireTools(host, request, exists(sysroot));
      if (!exists(sysroot)) await makeSysroot(host, request, sysroot);
      const qemu = host.which(ARCHITECTURES[arch].qemu);
      const hasChanged = writeAtomically(toolchain, toolchainText(arch, sysroot, distro, qemu));
      // CMake reads a toolchain once, and keeps what it has found in the old sysroot.
      if (hasChanged) remove(places.build);
    },
  };
}
