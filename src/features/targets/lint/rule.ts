import type { Origin } from '../../../base/error.js';
import type { Host } from '../../../host/process.js';
import type { Survey } from './survey.js';

/** Replaces text that starts at the finding's place; without `text`, its whole line goes. */
export interface Fix {
  old: string;
  text?: string;
}

export interface Hit {
  origin: Origin;
  message: string;
  fix?: Fix;
}

export interface Rule {
  name: string;
  /** An error is what would break an install. */
  severity: 'error' | 'warning';
  summary: string;
  /** Runs only on request, since it needs the network. */
  online?: boolean;
  check(survey: Survey, host: Host): Hit[] | Promise<Hit[]>;
}
