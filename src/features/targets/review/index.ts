// What other features may use of this one.
export { readChange } from './change.js';
export { changedNames, edgesOf } from './effect.js';
