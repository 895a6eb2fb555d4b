// What other features may use of this one.
export { openBuild, requirePrograms } from './build.js';
export { planClean } from './clean.js';
export type { Packages } from './packages.js';
export { placesOfAllProfiles as allPlaces } from './catkin-config.js';
export { listProfiles } from './profiles.js';
export type { Build, Command } from './tool.js';
