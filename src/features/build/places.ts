import path from 'node:path';
import type { Environment } from '../../environment/environment.js';
import { listDirectory } from '../../host/files.js';

export const DEFAULT_PROFILE = 'default';

/** The folders of one profile. Those of the default are the workspace's own, where the original has them. */
export interface Places {
  name: string;
  root: string;
  sources: string;
  build: string;
  install: string;
  /** catkin's. */
  devel: string;
  log: string;
  catkinLog: string;
}

export function placesOf({ workspaceDir }: Environment, name: string): Places {
  const root = name === DEFAULT_PROFILE ? workspaceDir : path.join(workspaceDir, 'profiles', name);
  const at = (folder: string): string => path.join(root, folder);
  return {
    name,
    root,
    sources: path.join(workspaceDir, 'src'),
    build: at('build'),
    install: at('install'),
    devel: at('devel'),
    log: at('log'),
    catkinLog: at('logs'),
  };
}

/** Those of every profile that has been built. */
export function allPlaces(environment: Environment): Places[] {
  return [DEFAULT_PROFILE, ...listDirectory(path.join(environment.workspaceDir, 'profiles'))].map(
    (name) => placesOf(environment, name),
  );
}
