import type { Pulse, Tally } from './api.js';
import { byId, fill, html, svg } from './dom.js';
import { count, counted, duration, percent } from './format.js';

const HEIGHT = 40;

interface Measure {
  title: string;
  of(tally: Tally): number;
  format(value: number): string;
  note(total: Tally): string;
  /** The part of a bar that is drawn as a fault. */
  faults?(tally: Tally): number;
}

export const MEASURES: Measure[] = [
  {
    title: 'Calls',
    of: ({ calls }) => calls,
    format: count,
    note: ({ errors }) => `${count(errors)} failed`,
    faults: ({ errors }) => errors,
  },
  {
    title: 'Tokens',
    of: ({ tokens }) => tokens,
    format: count,
    note: ({ tokens, calls }) => `${count(Math.round(tokens / (calls || 1)))} a call`,
  },
  { title: 'Latency', of: ({ ms, calls }) => ms / calls, format: duration, note: () => 'mean' },
  {
    title: 'Cache hits',
    of: ({ hits, misses }) => hits / (hits + misses),
    format: percent,
    note: ({ hits, misses }) => `of ${counted(hits + misses, 'lookup')}`,
  },
];

export function showCharts({ series, stepMs }: Pulse): void {
  const total: Tally = { calls: 0, errors: 0, tokens: 0, ms: 0, hits: 0, misses: 0 };
  for (const tally of series) for (const key of Object.keys(total) as (keyof Tally)[]) total[key] += tally[key];
  const charts = MEASURES.map((measure) =>
    html(
      'figure',
      { class: 'card' },
      html('figcaption', {}, measure.title),
      html('p', {}, html('b', {}, measure.format(measure.of(total))), html('small', {}, measure.note(total))),
      bars(measure, series, stepMs),
    ),
  );
  fill(byId('charts'), ...charts);
}

function bars({ title, of, format, faults }: Measure, series: Tally[], stepMs: number): SVGElement {
  const peak = Math.max(...series.map((tally) => of(tally) || 0));
  const column = (index: number, value: number, kind: string): SVGElement => {
    const height = Math.max(1, (value / peak || 0) * HEIGHT);
    const tip = `${format(value)}, ${((series.length - 1 - index) * stepMs) / 1000} s ago`;
    return svg('rect', { x: index, y: HEIGHT - height, width: 0.72, height, class: kind }, svg('title', {}, tip));
  };
  return svg(
    'svg',
    {
      viewBox: `0 0 ${series.length} ${HEIGHT}`,
      preserveAspectRatio: 'none',
      role: 'img',
      'aria-label': `${title} over time, at most ${format(peak)}`,
    },
    ...series.flatMap((tally, index) => [
      column(index, of(tally), of(tally) ? 'value' : 'idle'),
      faults?.(tally) ? column(index, faults(tally), 'fault') : undefined,
    ]),
  );
}
