import { Flags } from '@oclif/core';
import type { CrossBuild, CrossOptions } from '../features/build/cross/cross.js';
import type { Build } from '../features/build/tool.js';

export const crossFlags = {
  arch: Flags.option({
    summary: 'Build for this architecture',
    options: ['arm64', 'armhf'] as const,
  })(),
  os: Flags.string({
    summary: "The Debian or Ubuntu release to build for; otherwise this machine's",
    helpValue: 'CODENAME',
    dependsOn: ['arch'],
  }),
  sysroot: Flags.string({
    summary: "Build against a copy of a board's own root folder",
    helpValue: 'DIR',
    dependsOn: ['arch'],
  }),
  'setup-script': Flags.string({
    summary: 'A bash script to run in the sysroot when that is made',
    helpValue: 'FILE',
    dependsOn: ['arch'],
  }),
  'setup-data': Flags.string({
    summary: 'A folder that the script finds at ./custom-data',
    helpValue: 'DIR',
    dependsOn: ['setup-script'],
  }),
};

/** Undefined for a build for this machine, which loads none of that code. */
export async function crossOf(
  build: Build,
  flags: Partial<CrossOptions>,
): Promise<CrossBuild | undefined> {
  const { arch } = flags;
  return (
    arch && (await import('../features/build/cross/cross.js')).openCross(build, { ...flags, arch })
  );
}
