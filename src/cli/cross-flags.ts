import { Flags } from '@oclif/core';
import type { CrossOptions, CrossPlan } from '../features/build/cross/cross.js';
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

/** Undefined for a build for this machine, which then loads no code for cross builds. */
export async function crossPlanOf(
  build: Build,
  flags: Partial<CrossOptions>,
): Promise<CrossPlan | undefined> {
  const { arch } = flags;
  if (arch === undefined) return undefined;
  const { planCross } = await import('../features/build/cross/cross.js');
  return planCross(build, { ...flags, arch });
}
