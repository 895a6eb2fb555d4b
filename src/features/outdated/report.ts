import type { NewCommit } from '../../vcs/git/outlook.js';

/** A source, the targets or a layer, a layer of ROS data, or a package. */
export interface Subject {
  /** `source`, `targets`, `data`, or a package kind's key in the lock. */
  kind: string;
  name: string;
}

export interface Outdated extends Subject {
  current: string;
  newest: string;
  /** Whether `tue update` moves it. */
  moves: boolean;
  /** For a package that no recipe names. */
  dependency?: true;
  /** For a repository: the branch, tag, range or commit that it follows. */
  follows?: string;
  /** For a repository, the newest first. */
  commits?: NewCommit[];
  notes?: string[];
}

export interface Remark extends Subject {
  message: string;
}

/** What `tue-get outdated` has found. A subject that is in none of the lists is up to date. */
export interface Report {
  outdated: Outdated[];
  /** What an update would clone or install for the first time. */
  added: Subject[];
  /** About subjects that have nothing newer, such as a clone with local commits. */
  notes: Remark[];
  /** The subjects whose upstream could not be asked, each with the reason. */
  unchecked: Remark[];
  /** Why an update would fail. */
  faults: string[];
}

export function joined(parts: readonly Partial<Report>[]): Report {
  return {
    outdated: parts.flatMap(({ outdated = [] }) => outdated),
    added: parts.flatMap(({ added = [] }) => added),
    notes: parts.flatMap(({ notes = [] }) => notes),
    unchecked: parts.flatMap(({ unchecked = [] }) => unchecked),
    faults: parts.flatMap(({ faults = [] }) => faults),
  };
}
