import type { InstallKind } from '../resolver/step.js';
import { aptKeySource } from './apt-key-source.js';
import { dpkg } from './dpkg.js';
import { gem } from './gem.js';
import { checkout } from './checkout.js';
import type { Installer } from './installer.js';
import { link } from './link.js';
import { pip } from './pip/pip.js';
import { ppa } from './ppa.js';
import { rosRemoveSource } from './ros-remove-source.js';
import { snap } from './snap.js';
import { system } from './system.js';

const INSTALLERS: { [Kind in InstallKind]: Installer<Kind> } = {
  'apt-key-source': aptKeySource,
  checkout: checkout,
  dpkg,
  gem,
  link,
  pip,
  ppa,
  'ros-remove-source': rosRemoveSource,
  snap,
  system,
};

/** The caller hands it steps of that kind only. */
export function installerOf(kind: InstallKind): Installer {
  return INSTALLERS[kind];
}
