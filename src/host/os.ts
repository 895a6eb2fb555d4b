import { osRelease } from '../schema/os-release.js';
import { readText } from './files.js';

export interface OperatingSystem {
  /** Of the Ubuntu or Debian release that this system is, or derives from. */
  codename: string;
  isUbuntu: boolean;
  /** True for the system of a root that this process is not in, and whose packages it cannot see. */
  isOutOfSight?: boolean;
}

export function thisOperatingSystem(): OperatingSystem {
  const text = readText('/etc/os-release') ?? readText('/usr/lib/os-release') ?? '';
  const fields: Record<string, string | undefined> = {};
  for (const [, key = '', value] of text.matchAll(/^(\w+)=["']?(.*?)["']?$/gm)) fields[key] = value;
  const { ID, UBUNTU_CODENAME, DEBIAN_CODENAME, VERSION_CODENAME } = osRelease.parse(fields);
  return {
    codename: UBUNTU_CODENAME || DEBIAN_CODENAME || VERSION_CODENAME || ID,
    isUbuntu: ID === 'ubuntu' || Boolean(UBUNTU_CODENAME),
  };
}
