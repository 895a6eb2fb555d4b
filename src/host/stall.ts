import { TueError } from '../base/error.js';
import type { Variables } from './variables.js';

const USUAL_SECONDS = 60;

/** For how many seconds a connection may move no data before it is given up. */
export function stallTimeout({ TUE_ENV_STALL_TIMEOUT: setting }: Variables): number {
  if (!setting) return USUAL_SECONDS;
  if (/^[1-9]\d{0,5}$/.test(setting)) return Number(setting);
  const message = `TUE_ENV_STALL_TIMEOUT is ${JSON.stringify(setting)}, and must be a number of seconds from 1 to 999999`;
  throw new TueError('environment', message, {
    hint: `Correct the setting, or unset it for the usual ${USUAL_SECONDS} seconds.`,
  });
}

/** The last words for a connection that was given up. */
export function stallMessage(variables: Variables): string {
  return `no data came for ${stallTimeout(variables)} s, so the connection was given up; TUE_ENV_STALL_TIMEOUT sets that limit`;
}
