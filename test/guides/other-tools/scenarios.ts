import { building, crossBuilding, overlays, profiles } from './building.js';
import { distroFiles, rosdep } from './dependencies.js';
import { environments, network } from './environments.js';
import { packages, reviews } from './packages.js';
import { everyRepository, originalNames, workspaceFiles } from './repositories.js';
import type { Scenario } from './scenario.js';

export const SCENARIOS: Scenario[] = [
  workspaceFiles,
  everyRepository,
  originalNames,
  rosdep,
  distroFiles,
  environments,
  network,
  building,
  profiles,
  overlays,
  crossBuilding,
  packages,
  reviews,
];
