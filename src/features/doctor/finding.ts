export interface Finding {
  /** A warning is about something that many setups do without. */
  severity: 'error' | 'warning';
  message: string;
  fix: string;
}

export function problem(message: string, fix: string): Finding {
  return { severity: 'error', message, fix };
}

export function advice(message: string, fix: string): Finding {
  return { severity: 'warning', message, fix };
}
