import type { Origin } from '../../../base/error.js';
import type { Severity, TextFix } from '../../../base/finding.js';
import type { Host } from '../../../host/process.js';
import type { Survey } from './survey.js';

/** What a rule has seen. `lint` makes a finding of it, unless a comment switches the rule off there. */
export interface Hit {
  origin: Origin;
  message: string;
  /** A guess at what was meant, shown after the message. */
  suggestion?: string;
  fix?: TextFix;
}

export interface Rule {
  name: string;
  /** An error is what would break an install. */
  severity: Severity;
  summary: string;
  /** Runs only on request, since it needs the network. */
  online?: boolean;
  check(survey: Survey, host: Host): Hit[] | Promise<Hit[]>;
}
