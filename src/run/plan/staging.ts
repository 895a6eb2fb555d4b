import type { LoadTargets } from '../../environment/targets/refresh.js';
import type { FetchStore } from '../../vcs/git/fetch-store.js';

/** What planning may use. This is all that sets the planning of a run apart from a preview. */
export interface Staging {
  /** A private folder, where a new clone waits until its turn in the plan. */
  dir: string;
  /** Where git keeps what it fetches for an existing clone. */
  store: FetchStore;
  loadTargets: LoadTargets;
  /**
   * Whether git or another program may be installed, if a source cannot be read without it.
   * Only such a run keeps the ROS data that it fetches on demand.
   */
  mayInstallPrograms: boolean;
}
