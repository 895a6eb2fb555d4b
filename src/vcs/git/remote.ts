export { canCloneSparsely } from './sparse.js';
