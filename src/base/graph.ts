/** Direct dependencies by target. */
export type Edges = ReadonlyMap<string, Iterable<string>>;

/** The starting names and all that they lead to, nearest first. */
export function reachable(edges: Edges, from: Iterable<string>): Set<string> {
  const seen = new Set(from);
  // The loop also visits the names that it adds.
  for (const name of seen) {
    for (const next of edges.get(name) ?? []) seen.add(next);
  }
  return seen;
}

export function append<Key, Value>(groups: Map<Key, Value[]>, key: Key, value: Value): void {
  const group = groups.get(key);
  if (group) group.push(value);
  else groups.set(key, [value]);
}

export function groupBy<Key, Value>(
  values: Iterable<Value>,
  keyOf: (value: Value) => Key,
): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>();
  for (const value of values) append(groups, keyOf(value), value);
  return groups;
}

export function reversed(edges: Edges): Map<string, string[]> {
  const result = new Map<string, string[]>();
  for (const [name, dependencies] of edges) {
    for (const dependency of dependencies) append(result, dependency, name);
  }
  return result;
}

/** All that the roots lead to, each after its dependencies. */
export function dependenciesFirst(edges: Edges, roots: Iterable<string>): string[] {
  const order: string[] = [];
  const seen = new Set<string>();
  // Recursion would overflow on a chain of 10,000 targets.
  const stack: { name?: string; rest: Iterator<string> }[] = [{ rest: roots[Symbol.iterator]() }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.rest.next();
    if (next.done) {
      stack.pop();
      if (top.name !== undefined) order.push(top.name);
    } else if (!seen.has(next.value)) {
      seen.add(next.value);
      stack.push({ name: next.value, rest: (edges.get(next.value) ?? [])[Symbol.iterator]() });
    }
  }
  return order;
}
