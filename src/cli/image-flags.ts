import { Args, Flags, type Interfaces } from '@oclif/core';
import { ARCHITECTURES } from '../features/deploy/context-tool.js';
import type { ContextRequest } from '../features/deploy/context.js';
import { dryRunFlag, envFlag, jsonFlag } from './flags.js';

export const targetsArgument = {
  target: Args.string({ description: 'A name or a pattern; otherwise those that are installed' }),
};

/** What says which build context is meant. */
export const contextFlags = {
  ...envFlag,
  ...dryRunFlag,
  ...jsonFlag,
  lock: Flags.string({
    summary: 'Take the targets, commits and versions from this lock',
    helpValue: 'FILE',
    exclusive: ['os', 'ros-distro'],
  }),
  os: Flags.string({ summary: "The OS release; otherwise this machine's", helpValue: 'CODENAME' }),
  'ros-distro': Flags.string({
    summary: "The ROS distro; otherwise the environment's or the OS's",
    helpValue: 'NAME',
  }),
  base: Flags.string({
    summary: 'The image to start from; otherwise that of the OS release',
    helpValue: 'IMAGE',
  }),
  arch: Flags.string({
    summary: 'The architecture; another than this one needs --release',
    options: ARCHITECTURES,
  }),
  release: Flags.string({
    summary: "Put in this release's tarball instead of the running tool",
    helpValue: 'FILE',
  }),
  ssh: Flags.boolean({ summary: 'Clone over SSH, with the agent of whoever builds' }),
  'runtime-package': Flags.string({
    summary: 'Add this apt package to the runtime stage',
    helpValue: 'NAME',
    multiple: true,
    multipleNonGreedy: true,
  }),
};

export function contextRequest(
  flags: Interfaces.InferredFlags<typeof contextFlags>,
  targets: string[],
): ContextRequest {
  return {
    ...flags,
    targets,
    rosDistro: flags['ros-distro'],
    runtimePackages: flags['runtime-package'] ?? [],
  };
}
