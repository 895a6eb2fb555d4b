import type { Installer } from './installer.js';

export const system: Installer<'system'> = {
  noun: ['system package', 'system packages'],
  isPackageManager: true,

  async missing(steps, { system: { apt } }) {
    const missing = new Set(await apt.missing(steps.map(({ name }) => name)));
    return steps.filter(({ name }) => missing.has(name));
  },

  install: (steps, { system: { apt } }) => apt.install(steps.map(({ name }) => name)),
};
