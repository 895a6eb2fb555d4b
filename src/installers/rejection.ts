import type { TueError } from '../base/error.js';

/** A step that an installer turned down, and why. */
export interface Rejection {
  name: string;
  error: TueError;
}
