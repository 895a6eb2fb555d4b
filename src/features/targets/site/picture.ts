import dagre from '@dagrejs/dagre';
import { reachable } from '../../../base/graph.js';
import { markup, pageUrl, type Markup } from './markup.js';

/** More than this is no longer readable; the nearest targets are drawn. */
const MOST_NODES = 30;
/** Of the 13 px monospaced font in the style sheet. */
const LETTER_WIDTH = 7.9;
const NODE_HEIGHT = 28;

interface Point {
  x: number;
  y: number;
}

/** Runs level through each column and bends only between them, so that it never passes behind a box. */
function curve(
  from: Point,
  via: readonly Point[],
  to: Point,
  widthAt: (x: number) => number,
): string {
  const sign = Math.sign(to.x - from.x);
  const side = ({ x }: Point, which: number): number =>
    Math.round(x + (which * sign * widthAt(x)) / 2);
  const stops = [from, ...via.filter(({ x }) => widthAt(x) > 0), to];
  const parts = stops.slice(1).map((stop, index) => {
    const last = stops[index] ?? from;
    const middle = (side(last, 1) + side(stop, -1)) / 2;
    return `C${middle} ${last.y} ${middle} ${stop.y} ${side(stop, -1)} ${stop.y}${stop === to ? '' : `H${side(stop, 1)}`}`;
  });
  return `M${side(from, 1)} ${from.y}${parts.join('')}`;
}

/** A target and what it leads to, as SVG in which each box is a link. */
export function picture(
  root: string,
  edges: ReadonlyMap<string, string[]>,
): { svg: Markup; drawn: number; all: number } {
  const all = [...reachable(edges, [root])];
  // The layout keeps nodes in plain objects, where a name such as `constructor` is taken.
  const ids = new Map(all.slice(0, MOST_NODES).map((name, index) => [name, `n${index}`]));
  const frame = {
    rankdir: 'LR' as const,
    nodesep: 10,
    edgesep: 6,
    ranksep: 64,
    marginx: 4,
    marginy: 4,
    width: 0,
    height: 0,
  };
  const graph = new dagre.graphlib.Graph().setGraph(frame);
  const boxes = [...ids].map(([name, id]) => {
    const box = {
      width: Math.ceil(name.length * LETTER_WIDTH) + 20,
      height: NODE_HEIGHT,
      x: 0,
      y: 0,
    };
    graph.setNode(id, box);
    return { name, id, box };
  });
  const arrows = boxes.flatMap((from) =>
    boxes
      .filter((to) => edges.get(from.name)?.includes(to.name))
      .map((to) => {
        const route = { points: [] as Point[] };
        graph.setEdge(from.id, to.id, route);
        return { from: from.box, route, to: to.box };
      }),
  );
  dagre.layout(graph);
  const widthAt = (x: number): number =>
    Math.max(0, ...boxes.map(({ box }) => (box.x === x ? box.width : 0)));
  for (const { box } of boxes) box.width = widthAt(box.x);
  const width = Math.ceil(frame.width);
  const height = Math.ceil(frame.height);
  const svg = markup`<svg width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="group" aria-label="Dependencies of ${root}">
    <marker id="tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto"><polygon points="0,0 8,4 0,8"/></marker>
    ${arrows.map(({ from, route, to }) => markup`<path d="${curve(from, route.points.slice(1, -1), to, widthAt)}" marker-end="url(#tip)"/>`)}
    ${boxes.map(
      ({
        name,
        box,
      }) => markup`<a href="${pageUrl(name)}" class="${name === root ? 'root' : 'node'}">
        <rect x="${box.x - box.width / 2}" y="${box.y - box.height / 2}" width="${box.width}" height="${box.height}" rx="6"/>
        <text x="${box.x}" y="${box.y}">${name}</text></a>`,
    )}</svg>`;
  return { svg, drawn: ids.size, all: all.length };
}
