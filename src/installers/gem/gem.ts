import { words } from '../../base/text.js';
import { listOf } from '../../schema/values.js';
import { asOneName, type PackageKind } from '../kind.js';
import { gemInstaller, RUBY_PACKAGES } from './installer.js';
import { gemInventory } from './inventory.js';

declare module '../../schema/package-syntax.js' {
  interface PackageKinds {
    gem: 'gem';
  }
}

export const gem: PackageKind<'gem'> = {
  name: 'gem',
  label: { verb: 'Install', singular: 'gem', plural: 'gems' },
  entry: { types: ['gem'], name: listOf(/^\w[\w.-]*(:[\w.<>=~]+)?$/, 'the name of a gem') },
  packagesIn: words,
  namesInCall: asOneName,
  order: { immediate: 50, deferred: 60 },
  takesBound: () => true,
  rosdepInstaller: 'gem',
  systemNeeds: () => Promise.resolve(RUBY_PACKAGES.map((name) => ({ name }))),
  worksInImage: true,
  lock: { key: 'gem', inventory: gemInventory },
  installer: gemInstaller,
};
