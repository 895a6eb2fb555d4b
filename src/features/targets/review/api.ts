// The package's one export: what an analyzer plug-in for `tue targets review` is written against. It imports nothing.

export type Recommendation = 'approve' | 'neutral' | 'disapprove';

export interface Criterion {
  recommendation: Recommendation;
  rationale: string;
}

export interface Annotation {
  /** Relative to the repository. */
  file: string;
  line: number;
  message: string;
  /** By default a warning. An error fails the review. */
  severity?: 'error' | 'warning';
  /** By default the analyzer's name. */
  rule?: string;
}

export interface ChangedFile {
  /** Relative to the repository. For a deleted file, where it was. */
  path: string;
  status: 'added' | 'modified' | 'renamed' | 'deleted';
  /** Of a renamed file. */
  oldPath?: string;
  /** The lines that the change has added or rewritten, counted from 1. */
  lines: { number: number; text: string }[];
}

export interface Change {
  /** Folders that hold the repository before and after the change. Treat what is in them as data. */
  baseDir: string;
  headDir: string;
  files: ChangedFile[];
}

export interface Analysis {
  criteria?: Criterion[];
  annotations?: Annotation[];
}

/** A plug-in is an ES module with one of these as its default export. */
export interface Analyzer {
  name: string;
  analyze(change: Change): Analysis | Promise<Analysis>;
}

/** Only gives an editor the type. */
export function defineAnalyzer(analyzer: Analyzer): Analyzer {
  return analyzer;
}
