import type { DependencyGraph } from './dep.js';

type Graph = Pick<DependencyGraph, 'roots' | 'edges'>;
/** More to say about a target, on a second line. */
type Note = (name: string) => string;

function dot({ roots, edges }: Graph, noteOf: Note): string[] {
  const escape = (text: string): string => text.replace(/["\\]/g, '\\$&');
  const node = (name: string): string => {
    // Graphviz reads entities in a label.
    const label = [name, noteOf(name)]
      .filter(Boolean)
      .map((text) => escape(text).replaceAll('&', '&amp;'));
    const attributes = [
      ...(label.join('\\n') === name ? [] : [`label="${label.join('\\n')}"`]),
      ...(roots.length === 1 && roots[0] === name ? ['penwidth=2'] : []),
    ];
    return `  "${escape(name)}"${attributes.length > 0 ? ` [${attributes.join(', ')}]` : ''};`;
  };
  return [
    'digraph dependencies {',
    '  rankdir=LR;',
    '  node [shape=box, style=rounded];',
    ...[...edges.keys()].map(node),
    ...[...edges].flatMap(([name, needs]) =>
      needs.map((need) => `  "${escape(name)}" -> "${escape(need)}";`),
    ),
    '}',
  ];
}

/** Nodes are numbered, since a name such as `end` or `a--b` is syntax to Mermaid. */
function mermaid({ edges }: Graph, noteOf: Note): string[] {
  const ids = new Map([...edges.keys()].map((name, index) => [name, `n${index}`]));
  const escape = (text: string): string =>
    text.replace(/[^\w .+-]/gu, (sign) => `#${sign.codePointAt(0)};`);
  return [
    'flowchart LR',
    ...[...ids].map(
      ([name, id]) => `  ${id}["${[name, noteOf(name)].filter(Boolean).map(escape).join('<br>')}"]`,
    ),
    ...[...edges].flatMap(([name, needs]) =>
      needs.map((need) => `  ${ids.get(name)} --> ${ids.get(need)}`),
    ),
  ];
}

export const GRAPH_FORMATS = { dot, mermaid };
