// What other features may use of this one.
export { copyRecipes } from './context-files.js';
