import type { TueError } from '../../base/error.js';
import type { Rejection } from '../rejection.js';

/** How one try at an installation ended. */
export interface Attempt {
  rejections: Rejection[];
  /** A failure that no single request is to blame for. */
  failure?: TueError;
  /** Whether the try might succeed with newer package lists. */
  mayBeStale?: boolean;
}

export function hasSucceeded({ rejections, failure }: Attempt): boolean {
  return rejections.length === 0 && !failure;
}
