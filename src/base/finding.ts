export type Severity = 'error' | 'warning';

/** One result of lint, review or doctor. An error gives the command status 1. */
export interface Finding {
  severity: Severity;
  message: string;
}

/** Replaces the text `old`, which starts at the finding's place. Without `text`, the whole line goes. */
export interface TextFix {
  old: string;
  text?: string;
}

/** A finding of lint or review, at a line of a targets repository. */
export interface FileFinding extends Finding {
  rule: string;
  /** Relative to the repository. */
  file: string;
  line: number;
  column?: number;
  fix?: TextFix;
}

/** A finding of doctor, about the machine or an environment. */
export interface SetupFinding extends Finding {
  /** What the user should do. */
  fix: string;
}

export function isError({ severity }: Finding): boolean {
  return severity === 'error';
}
