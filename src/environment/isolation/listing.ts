// What `tue env list` and `tue env info` say of an environment's system. A damaged root must not stop those commands.
import { failureOrRethrow } from '../../base/error.js';
import type { Environment } from '../environment.js';
import { hasRoot, isInsideOf, isIsolated, systemOf } from './system.js';

export interface Isolation {
  isolated: boolean;
  /** The release of the root. Null without a root, or if the record cannot be read. */
  os: string | null;
  /** Whether the command runs inside the environment's root. */
  inside: boolean;
  hasRoot: boolean;
}

export const NOT_ISOLATED: Isolation = { isolated: false, os: null, inside: false, hasRoot: false };

function releaseOf(environment: Environment): string | null {
  try {
    return systemOf(environment)?.os ?? null;
  } catch (error) {
    failureOrRethrow(error);
    return null;
  }
}

export function isolationOf(environment: Environment): Isolation {
  if (!isIsolated(environment)) return NOT_ISOLATED;
  return {
    isolated: true,
    os: releaseOf(environment),
    inside: isInsideOf(environment),
    hasRoot: hasRoot(environment),
  };
}
