// pip's own settings, which decide where packages come from.
import { homedir } from 'node:os';
import path from 'node:path';
import { isFile, readText } from '../../host/files.js';
import { isReadable } from '../../host/readable.js';
import type { RunContext } from '../run-context.js';
import { interpreterOf } from './command.js';

/** These settings can name a package that must be built, or hold for only one of `download` and `install`. */
const UNFIT_FOR_DOWNLOAD =
  /^\s*(\[(install|download)\]|(PIP_|--)?(constraint|requirement|editable|group))/im;

function configFiles(context: RunContext): string[] {
  const { HOME, XDG_CONFIG_HOME, XDG_CONFIG_DIRS, PIP_CONFIG_FILE } = context.host.variables;
  const home = HOME || homedir();
  const xdgDirs = [
    ...(XDG_CONFIG_DIRS || '/etc/xdg').split(':'),
    XDG_CONFIG_HOME || path.join(home, '.config'),
  ];
  const dirs = [
    '/etc',
    ...xdgDirs.map((dir) => path.join(dir, 'pip')),
    path.join(home, '.pip'),
    path.resolve(interpreterOf(context), '../..'),
  ];
  const files = dirs.map((dir) => path.join(dir, 'pip.conf'));
  return PIP_CONFIG_FILE ? [...files, PIP_CONFIG_FILE] : files;
}

/** The interpreter, pip's variables and pip's configuration files, as one text. */
export function pipSettings(context: RunContext): string {
  const variables = Object.entries(context.host.variables)
    .filter(([name, value]) => name.startsWith('PIP_') && value !== undefined)
    .map(([name, value]) => `${name}=${value}`);
  const files = configFiles(context)
    .filter((file) => isFile(file) && isReadable(file))
    .flatMap((file) => [file, readText(file)]);
  return [interpreterOf(context), ...variables.sort(), ...files].join('\n');
}

/** Whether `pip download` is safe, and would fetch over the network what `pip install` fetches. */
export function allowDownloadAhead(settings: string): boolean {
  const hasNoIndex = /^PIP_NO_INDEX=(1|true|yes|on)$/im.test(settings);
  const isAllLocal = hasNoIndex && !/https?:/.test(settings);
  return !isAllLocal && !UNFIT_FOR_DOWNLOAD.test(settings);
}
