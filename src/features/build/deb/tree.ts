export { entriesUnder } from '../../../host/install-tree.js';
