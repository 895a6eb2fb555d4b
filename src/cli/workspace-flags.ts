import { Args, Flags } from '@oclif/core';
import { envFlag } from './flags.js';

export const workspaceFlags = {
  ...envFlag,
  dir: Flags.string({
    char: 't',
    summary: 'Work on this plain folder instead of an environment',
    helpValue: 'DIR',
    exclusive: ['env'],
  }),
};

export const repositoryArgument = {
  repository: Args.string({ description: 'A repository, a package or a path; without any, all' }),
};
