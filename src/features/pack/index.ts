// What other features may use of this one.
export { verifyPack } from './container.js';
export { isPack } from './is-pack.js';
