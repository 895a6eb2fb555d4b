import { reachable } from '../../../base/graph.js';
import { plural } from '../../../base/text.js';
import { markup, type Content, type Markup } from './markup.js';

/** The neighbours that show on each side before a click. */
const FIRST_SHOWN = 10;
/** Bounds a page's size. Past it, a box's count leads to that box's own picture. */
const MOST_BOXES = 300;

export interface Graph {
  dependencies: ReadonlyMap<string, readonly string[]>;
  dependants: ReadonlyMap<string, readonly string[]>;
  /** Undefined for a name that has no page. */
  urlOf(name: string): string | undefined;
}

/** For each name that unfolds, the box under which it does. A name unfolds once, at its nearest place, so a cycle ends. */
function unfoldings(root: string, { dependencies }: Graph): Map<string, string> {
  const parents = new Map<string, string>();
  const queue = [root];
  let boxes = 0;
  for (const parent of queue) {
    for (const name of dependencies.get(parent) ?? []) {
      const count = dependencies.get(name)?.length ?? 0;
      if (name === root || parents.has(name) || boxes + count > MOST_BOXES) continue;
      boxes += count;
      parents.set(name, parent);
      queue.push(name);
    }
  }
  return parents;
}

function branches(items: readonly Content[]): Markup {
  const rest = items.length > FIRST_SHOWN + 2 ? items.slice(FIRST_SHOWN) : [];
  const first = items.slice(0, items.length - rest.length);
  const list = (some: readonly Content[]): Markup =>
    markup`<ul>${some.map((item) => markup`<li>${item}</li>`)}</ul>`;
  return markup`${list(first)}${
    rest.length > 0 &&
    markup`<details class="more"><summary>${rest.length} more</summary>${list(rest)}</details>`
  }`;
}

/** A name between its dependants and its dependencies. It is plain HTML, so it needs no script and fits any width. */
export function picture(root: string, graph: Graph): Markup {
  const parents = unfoldings(root, graph);
  const needs = (name: string): readonly string[] => graph.dependencies.get(name) ?? [];
  const box = (name: string): Markup => {
    const url = graph.urlOf(name);
    return markup`<a class="box"${url && markup` href="${url}"`}>${name}</a>`;
  };
  const unfolded = (name: string, parent: string): Content => {
    const count = needs(name).length;
    const label = `${plural(count, 'dependency', 'dependencies')} of ${name}`;
    if (count === 0) return false;
    if (parents.get(name) === parent) {
      return markup`<details><summary aria-label="${label}">${count}</summary>${below(name)}</details>`;
    }
    const url = graph.urlOf(name);
    return (
      url && markup`<a class="onward" href="${url}#picture" aria-label="${label}">${count}</a>`
    );
  };
  // Those that lead further come first, since they are what a reader unfolds.
  const below = (parent: string): Markup =>
    branches(
      needs(parent)
        .toSorted((one, other) => Number(needs(other).length > 0) - Number(needs(one).length > 0))
        .map((name) => [box(name), unfolded(name, parent)]),
    );
  const users = graph.dependants.get(root) ?? [];
  const direct = needs(root).length;
  const all = reachable(graph.dependencies, [root]).size - 1;
  return markup`<div id="picture" class="card picture">
    ${users.length > 0 && markup`<section class="before"><h3>Needed by ${users.length}</h3>${branches(users.map(box))}</section>`}
    <div class="centre"><strong class="box">${root}</strong></div>
    ${direct > 0 && markup`<section class="after"><h3>Needs ${direct}${all > direct && ` directly, ${all} in all`}</h3>${below(root)}</section>`}
    </div>`;
}
