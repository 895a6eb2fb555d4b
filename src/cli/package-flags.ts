import { Args } from '@oclif/core';
import { envFlag, jsonFlag } from './flags.js';

export const packagesArgument = {
  dir: Args.string({
    description:
      "A folder; otherwise the current one if it holds packages, or else the environment's",
  }),
};

export const packageFlags = { ...envFlag, ...jsonFlag };
