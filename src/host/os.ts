import { osRelease } from '../schema/os-release.js';
import { readText } from './files.js';

export interface OperatingSystem {
  /** Of the Ubuntu or Debian release that this system is, or derives from. */
  codename: string;
  isUbuntu: boolean;
}

export function thisOperatingSystem(): OperatingSystem {
  const text = readText('/etc/os-release') ?? readText('/usr/lib/os-release') ?? '';
  const pairs = [...text.matchAll(/^(\w+)=["']?(.*?)["']?$/gm)].map(([, key, value]) => [
    key,
    value,
  ]);
  const release = osRelease.parse(Object.fromEntries(pairs));
  return {
    codename:
      release.UBUNTU_CODENAME || release.DEBIAN_CODENAME || release.VERSION_CODENAME || release.ID,
    isUbuntu: release.ID === 'ubuntu' || Boolean(release.UBUNTU_CODENAME),
  };
}
