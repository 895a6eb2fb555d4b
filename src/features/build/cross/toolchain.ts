import path from 'node:path';
import { shellQuote } from '../../../base/text.js';
import type { BuildProfile } from '../../../schema/profile.js';

export const ARCHITECTURES = {
  arm64: { triplet: 'aarch64-linux-gnu', processor: 'aarch64', qemu: 'qemu-aarch64-static' },
  armhf: { triplet: 'arm-linux-gnueabihf', processor: 'armv7l', qemu: 'qemu-arm-static' },
} as const;
export type Architecture = keyof typeof ARCHITECTURES;

function quoted(text: string): string {
  return `"${text.replace(/[\\"$]/g, '\\$&')}"`;
}

/** Libraries, headers and packages come from the sysroot or the workspace, and programs from this machine. */
export function toolchainText(
  arch: Architecture,
  sysroot: string,
  distro: string,
  qemu: string | undefined,
): string {
  const { triplet, processor } = ARCHITECTURES[arch];
  return `set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR ${processor})
set(CMAKE_LIBRARY_ARCHITECTURE ${triplet})
set(CMAKE_C_COMPILER ${triplet}-gcc)
set(CMAKE_CXX_COMPILER ${triplet}-g++)
set(CMAKE_SYSROOT ${quoted(sysroot)})
set(CMAKE_FIND_ROOT_PATH "\${CMAKE_SYSROOT}" "\${CMAKE_INSTALL_PREFIX}")
list(APPEND CMAKE_PREFIX_PATH ${quoted(`/opt/ros/${distro}`)})
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
${qemu ? `set(CMAKE_CROSSCOMPILING_EMULATOR ${quoted(qemu)} -L "\${CMAKE_SYSROOT}")\n` : ''}`;
}

export function crossProfile(
  arch: Architecture,
  sysroot: string,
  distro: string,
  toolchain: string,
): BuildProfile {
  const { triplet } = ARCHITECTURES[arch];
  const inside = (...dirs: string[]): string[] => dirs.map((dir) => path.join(sysroot, dir));
  const ros = `opt/ros/${distro}/lib`;
  const libraries = inside(
    `usr/lib/${triplet}`,
    `lib/${triplet}`,
    'usr/local/lib',
    ros,
    `${ros}/${triplet}`,
  );
  return {
    'cmake-args': [`-DCMAKE_TOOLCHAIN_FILE=${toolchain}`],
    // The compiler brings a C library of its own, which it would take before the sysroot's.
    'link-flags': [
      ...libraries.slice(0, 2).map((dir) => `-B${shellQuote(dir)}`),
      `-Wl,-rpath-link,${shellQuote(libraries.join(':'))}`,
    ],
    variables: {
      PKG_CONFIG_SYSROOT_DIR: sysroot,
      PKG_CONFIG_LIBDIR: [...libraries, ...inside('usr/lib', 'usr/share')]
        .map((dir) => `${dir}/pkgconfig`)
        .join(':'),
      PKG_CONFIG_PATH: '',
      CC: `${triplet}-gcc`,
      CXX: `${triplet}-g++`,
    },
  };
}
