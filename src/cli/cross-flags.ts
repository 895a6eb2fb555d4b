import { Flags } from '@oclif/core';
import { TueError } from '../base/error.js';
import type { CrossOptions, CrossPlan } from '../features/build/cross/cross.js';
import type { Build } from '../features/build/tool.js';

export const crossFlags = {
  arch: Flags.option({
    summary: "Build for this architecture; otherwise for the profile's, or for this machine",
    options: ['arm64', 'armhf'] as const,
  })(),
  os: Flags.string({
    summary: "The Debian or Ubuntu release to build for; otherwise this machine's",
    helpValue: 'CODENAME',
  }),
  sysroot: Flags.string({
    summary: "Build against a copy of a board's own root folder",
    helpValue: 'DIR',
  }),
  'setup-script': Flags.string({
    summary: 'A bash script to run in the sysroot when that is made',
    helpValue: 'FILE',
  }),
  'setup-data': Flags.string({
    summary: 'A folder that the script finds at ./custom-data',
    helpValue: 'DIR',
    dependsOn: ['setup-script'],
  }),
};

/** A board's profile names the architecture, so oclif cannot check that the other flags have one. */
function architectureOf(
  { profile, places }: Build,
  flags: Partial<CrossOptions>,
): CrossOptions['arch'] | undefined {
  const arch = flags.arch ?? profile.arch;
  if (profile.arch && profile.arch !== arch) {
    throw new TueError(
      'usage',
      `the profile '${places.name}' is for ${profile.arch}, not for ${arch}`,
      {
        hint: "Leave out --arch, or choose another profile from 'tue make profiles'.",
      },
    );
  }
  const given = (['os', 'sysroot', 'setup-script'] as const).find(
    (name) => flags[name] !== undefined,
  );
  if (arch === undefined && given) {
    throw new TueError('usage', `--${given} needs --arch, or the --profile of a board`);
  }
  return arch;
}

/** Undefined for a build for this machine, which then loads no code for cross builds. */
export async function crossPlanOf(
  build: Build,
  flags: Partial<CrossOptions>,
): Promise<CrossPlan | undefined> {
  const arch = architectureOf(build, flags);
  if (arch === undefined) return undefined;
  const { planCross } = await import('../features/build/cross/cross.js');
  return planCross(build, { ...flags, arch });
}
