import { TueError } from '../base/error.js';
import { isFile } from '../host/files.js';
import { lastWords } from '../host/process.js';
import type { Installer } from './installer.js';
import type { System } from './machine.js';
import { oneByOne } from './one-by-one.js';

async function isInstalled(file: string, { host, apt }: System): Promise<boolean> {
  const format = '--showformat=${Package}:${Architecture}=${Version}';
  const { status, stdout } = await host.attempt(['dpkg-deb', '--show', format, '--', file]);
  return status === 0 && (await apt.missing([stdout])).length === 0;
}

export const dpkg: Installer<'dpkg'> = {
  noun: ['package file', 'package files'],
  isPackageManager: true,

  async missing(steps, { system }) {
    const installed = await Promise.all(steps.map(({ name }) => isInstalled(name, system)));
    return steps.filter((_, index) => !installed[index]);
  },

  install: (steps, { system }) =>
    oneByOne(steps, async ({ name }) => {
      if (!isFile(name)) throw new TueError('package', `there is no file ${name}`);
      const outcome = await system.apt.installFile(name);
      // Where the dependencies cannot be had, apt repairs the machine by removing the package again.
      if (!(await isInstalled(name, system)))
        throw new TueError('package', `cannot install ${name}`, { output: lastWords(outcome) });
    }),
};
