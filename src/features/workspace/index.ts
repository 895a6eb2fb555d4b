// What other features may use of this one.
export { FileChain } from './file-chain.js';
