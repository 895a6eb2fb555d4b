// What other features may use of this one.
export { changeSince } from './goal.js';
export { previewProject, syncProject, type ProjectRequest } from './sync.js';
