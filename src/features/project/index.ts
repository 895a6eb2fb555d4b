// What other features may use of this one.
export { changeSince } from './staleness.js';
export { previewProject, syncProject, type ProjectRequest } from './sync.js';
export { wantedLayers } from './layers.js';
export { checkProjectRoot, enterNewRoot, enterOrFindRelease, osOfProject } from './system.js';
