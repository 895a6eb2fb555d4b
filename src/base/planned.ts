/**
 * A change that is decided and checked, and not yet made. Making the plan only reads.
 * A command shows `outcome` under `--dry-run`, and otherwise calls `apply` first.
 */
export interface Planned<Outcome, Applied = void> {
  /** What applying the plan will bring about. */
  outcome: Outcome;
  apply(): Applied;
}
