import type { SetupFinding } from '../../base/finding.js';

export function problem(message: string, fix: string): SetupFinding {
  return { severity: 'error', message, fix };
}

/** For something that many setups do without. */
export function advice(message: string, fix: string): SetupFinding {
  return { severity: 'warning', message, fix };
}
