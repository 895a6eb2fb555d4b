import path from 'node:path';
import type { Environment } from '../../environment/environment.js';
import type { Places } from '../../environment/places.js';
import { listFilesUnder, makeDirectory } from '../../host/files.js';
import type { RunContext } from '../../installers/run-context.js';
import type { Plan } from '../../resolver/plan.js';
import type { Lock } from '../../schema/lock.js';
import type { NetworkNeed } from '../../schema/pack.js';
import type { StoredRequirement } from '../../schema/state.js';

/** The members of a pack, as they are gathered. */
export class Contents {
  readonly mayNeedNetwork: NetworkNeed[] = [];
  private readonly borrowed = new Map<string, string>();

  /** Every file under `dir` becomes a member. */
  constructor(private readonly dir: string) {}

  /** The path to write a new member to. */
  pathFor(name: string): string {
    const file = path.join(this.dir, name);
    makeDirectory(path.dirname(file));
    return file;
  }

  /** Makes a member of a file that stays where it is. */
  borrow(name: string, file: string): void {
    this.borrowed.set(name, file);
  }

  /** The path of each member's content, sorted by name. */
  files(): [name: string, file: string][] {
    const own = listFilesUnder(this.dir).map((name) => [name, path.join(this.dir, name)] as const);
    return [...new Map([...this.borrowed, ...own])].sort(([one], [other]) =>
      one < other ? -1 : 1,
    );
  }
}

/** What the parts of `tue-get pack` share. */
export interface Packing {
  environment: Environment;
  context: RunContext;
  places: Places;
  lock: Lock;
  /** The lock of `--since`. */
  since?: Lock;
  plan: Plan;
  /** Also has what the scripts have asked for. */
  requirements: readonly StoredRequirement[];
  contents: Contents;
  /** For files that do not go into the pack. */
  scratch: string;
}
