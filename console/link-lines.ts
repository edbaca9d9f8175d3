import type { Link } from './api.js';
import { fill, svg } from './dom.js';

const GAP = 5;
const BEND = 22;

interface Point {
  x: number;
  y: number;
}

interface Drawing {
  nodes: Map<string, HTMLElement>;
  links: Link[];
  selected: string;
  isLabelled: boolean;
}

/** One arrow for each pair of sources. Each bends to its own left, so the two directions stay apart. */
export function drawLinks(canvas: SVGElement, { nodes, links, selected, isLabelled }: Drawing): void {
  const pairs = new Map<string, Link & { others: number }>();
  for (const link of links) {
    const first = pairs.get(`${link.from} ${link.to}`);
    if (first) first.others++;
    else pairs.set(`${link.from} ${link.to}`, { ...link, others: 0 });
  }
  const arrows = [...pairs.values()].map(({ from = '', to, name, others }) => {
    const [start, end] = [nodes.get(from), nodes.get(to)];
    if (!start || !end || start === end) return undefined;
    const label = isLabelled ? `${name}${others > 0 ? ` +${others}` : ''}` : '';
    return svg('g', { class: from === selected || to === selected ? 'lit' : undefined }, ...arrow(start, end, label));
  });
  fill(canvas, ...arrows);
}

function arrow(from: HTMLElement, to: HTMLElement, label: string): SVGElement[] {
  const [a, b] = [centerOf(from), centerOf(to)];
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const left = { x: (b.y - a.y) / length, y: (a.x - b.x) / length };
  const control = { x: (a.x + b.x) / 2 + left.x * BEND, y: (a.y + b.y) / 2 + left.y * BEND };
  const [start, end] = [edgeOf(from, control), edgeOf(to, control)];
  const degrees = (Math.atan2(end.y - control.y, end.x - control.x) * 180) / Math.PI;

  // Diagonals cross in the middle, so their labels sit nearer to the start.
  const share = Math.abs(left.x) > 0.1 && Math.abs(left.y) > 0.1 ? 0.27 : 0.5;
  const along = (axis: 'x' | 'y'): number =>
    (1 - share) ** 2 * start[axis] + 2 * share * (1 - share) * control[axis] + share ** 2 * end[axis] + left[axis] * 9;
  const anchor = Math.abs(left.x) < 0.9 ? 'middle' : left.x > 0 ? 'start' : 'end';
  return [
    svg('path', { class: 'line', d: `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}` }),
    svg('path', { class: 'head', d: 'M1 0L-7 -4V4Z', transform: `translate(${end.x} ${end.y}) rotate(${degrees})` }),
    svg('text', { x: along('x'), y: along('y'), 'text-anchor': anchor }, label),
  ];
}

function centerOf(node: HTMLElement): Point {
  return { x: node.offsetLeft + node.offsetWidth / 2, y: node.offsetTop + node.offsetHeight / 2 };
}

/** Where the line from a node's center to a point leaves the node. */
function edgeOf(node: HTMLElement, toward: Point): Point {
  const center = centerOf(node);
  const [dx, dy] = [toward.x - center.x, toward.y - center.y];
  const scale = Math.min((node.offsetWidth / 2 + GAP) / Math.abs(dx), (node.offsetHeight / 2 + GAP) / Math.abs(dy));
  return { x: center.x + dx * scale, y: center.y + dy * scale };
}
