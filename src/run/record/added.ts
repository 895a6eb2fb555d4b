import { sortedUnique } from '../../base/text.js';
import { inventoryOf } from '../../installers/kinds.js';
import type { State } from '../../schema/state.js';

/** A change of this run, or one that a killed run has left in the journal. */
interface NotedChange {
  verb: string;
  kind: string;
  name: string;
  prerequisite?: boolean;
}

/** A purge must not remove what was there and only changed, nor what this tool itself needs. */
function isAddition({ verb, prerequisite }: NotedChange): boolean {
  return verb !== 'updated' && verb !== 'wrote' && !prerequisite;
}

function identitiesOf({ kind, name }: NotedChange): string[] {
  const identities = inventoryOf(kind)?.identities(name) ?? [];
  return identities.length > 0 ? identities : [name];
}

/** The state with its `added` list brought up to date. That list is all that a purge may remove. */
export function withChanges(state: State, changes: readonly NotedChange[]): State {
  const added = new Map(Object.entries(state.added).map(([kind, names]) => [kind, new Set(names)]));
  for (const change of changes) {
    const names = added.get(change.kind) ?? new Set();
    for (const identity of identitiesOf(change)) {
      if (change.verb === 'removed') names.delete(identity);
      else if (isAddition(change)) names.add(identity);
    }
    if (names.size > 0) added.set(change.kind, names);
  }
  const sorted = [...added].map(([kind, names]) => [kind, sortedUnique(names)] as const);
  return { ...state, added: Object.fromEntries(sorted) };
}
