import { pipName } from '../../schema/pip-request.js';
import { asOneName, type PackageKind } from '../kind.js';
import { pipInstaller } from './installer.js';
import { pipInventory } from './inventory.js';
import { requirementsIn } from './names.js';

declare module '../../schema/package-syntax.js' {
  interface PackageKinds {
    pip: 'pip' | 'pip3';
  }
}

export const pip: PackageKind<'pip'> = {
  name: 'pip',
  label: { verb: 'Install', singular: 'pip package', plural: 'pip packages' },
  entry: { types: ['pip', 'pip3'], name: pipName },
  // A name may hold options, which belong to all of its requirements.
  packagesIn: (name) => [name],
  namesInCall: asOneName,
  order: { immediate: 20, deferred: 40 },
  takesBound: (name) => requirementsIn(name).length === 1,
  rosdepInstaller: 'pip',
  worksInImage: true,
  lock: { key: 'pip', inventory: pipInventory },
  installer: pipInstaller,
};
