import { graphlib, layout } from '@dagrejs/dagre';
import { html, nothing, svg, type TemplateResult } from 'lit';
import { count } from '../../design/format.ts';
import { notice } from '../../design/states.ts';
import type { VariableData } from '../api/soplang.ts';
import { shortened, toneOf } from './variables.ts';

const most = 80;
const [letter, padding, height, longestLabel] = [7.3, 12, 42, 18];

interface Point {
  x: number;
  y: number;
}

/** Some variables with their neighbours, and an arrow from each to those that are computed from it. */
export function graph(wanted: VariableData[], all: VariableData[]): TemplateResult {
  const known = new Map(all.map((variable) => [variable.name, variable]));
  const arrows = all.flatMap(({ name, dependencies }) => dependencies.map((source) => [source, name] as const));
  const chosen = new Set(wanted.map(({ name }) => name));
  const near = new Set([...arrows.filter((ends) => ends.some((name) => chosen.has(name))).flat(), ...chosen]);
  const names = new Set([...near].slice(0, most));
  const drawn = arrows.filter((ends) => ends.every((name) => names.has(name)));

  // Numbers stand for the names, which may be ones that every object has, such as `constructor`.
  const nodes = [...names].map((name) => {
    const variable = known.get(name);
    const lines = [name, variable ? variable.value : 'another document'].map((line) => shortened(line, longestLabel));
    return { name, variable, lines, x: 0, y: 0, height, width: Math.max(...lines.map(({ length }) => length), 3) * letter + padding * 2 };
  });
  const numberOf = (name: string) => `${nodes.findIndex((node) => node.name === name)}`;
  const plan = new graphlib.Graph().setGraph({ nodesep: 14, ranksep: 34, marginx: 4, marginy: 4 });
  nodes.forEach((node, at) => plan.setNode(`${at}`, node));
  const edges = drawn.map(([from, to]) => {
    const edge = { points: [] as Point[] };
    plan.setEdge(numberOf(from), numberOf(to), edge);
    return edge;
  });
  layout(plan);

  const size = plan.graph() as { width: number; height: number };
  return html`
    ${near.size > most ? notice('info', `These are ${most} of ${count(near.size)}. Find a variable to see its neighbours.`) : nothing}
    <svg class="graph" role="img" viewBox="0 0 ${size.width} ${size.height}" width=${size.width} style="min-width: ${size.width * 0.75}px"
      aria-label="Dependencies: ${drawn.map(([from, to]) => `${to} needs ${from}`).join(', ') || 'none'}">
      <marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto">
        <path d="M0 0 8 4 0 8z"/>
      </marker>
      ${edges.map(({ points }) => svg`<path class="edge" d=${curve(points)} marker-end="url(#arrow)"/>`)}
      ${nodes.map(({ name, variable, lines, x, y, width }) => svg`
        <g class="node ${variable ? toneOf(variable) : 'foreign'}" transform="translate(${x} ${y})">
          <title>${name}</title>
          <rect x=${-width / 2} y=${-height / 2} width=${width} height=${height} rx="8"/>
          <text y=${lines[1] ? -3 : 4}>${lines[0]}</text><text class="held" y="13">${lines[1]}</text>
        </g>`)}
    </svg>`;
}

/** From the first point to the last, bending towards those between. */
function curve(points: Point[]): string {
  return points.map(({ x, y }, at) => {
    const next = points[at + 1];
    return at === 0 ? `M${x} ${y}` : next ? `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}` : `L${x} ${y}`;
  }).join('');
}
