import type { Metric } from '../stages/kinds.js';
import { logTicks } from './ticks.js';

export interface Series {
  name: string;
  style: 'curve' | 'line' | 'dashed' | 'dots' | 'cloud';
  /** Writes each point's note beside it. */
  labelled?: boolean;
  points: { x: number; y: number; note?: string }[];
}

export interface LineChart {
  title: string;
  x: string;
  y: string;
  logX?: boolean;
  series: Series[];
}

export interface BarChart {
  title: string;
  y: string;
  /** Series are percentages stacked to 100, or else stand side by side. */
  stacked?: boolean;
  x?: string;
  bars: { group: string; series: string; value: number }[];
}

/** `metric` is given if it is not that of the whole report. */
export type Chart = (LineChart | BarChart) & { metric?: Metric };

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000', '#8a7d00'];
/** In pixels, for the label of a point at either end. */
const LABEL_ROOM = 24;
const CLOUD = '#a3a9b0';
export const FRAME = {
  width: 560,
  height: 380,
  marginLeft: 52,
  marginBottom: 46,
  marginTop: 28,
  style: { fontSize: '12px' },
};

export function legendOf(chart: Chart): { name: string; colour: string }[] {
  const coloured =
    'bars' in chart
      ? [...new Set(chart.bars.map(({ series }) => series))]
      : chart.series.filter(({ style }) => style !== 'cloud').map(({ name }) => name);
  const clouds =
    'bars' in chart
      ? []
      : chart.series.filter(({ style }) => style === 'cloud').map(({ name }) => ({ name, colour: CLOUD }));
  return [...coloured.map((name, i) => ({ name, colour: COLOURS[i % COLOURS.length] })), ...clouds];
}

/** Draws a chart as SVG, so that the page needs no script. The libraries are loaded on first use. */
export async function drawChart(chart: Chart): Promise<string> {
  const [Plot, { parseHTML }] = await Promise.all([import('@observablehq/plot'), import('linkedom')]);
  const { document } = parseHTML('<html><body></body></html>');
  const colourOf = (wanted: string) => legendOf(chart).find(({ name }) => name === wanted)?.colour;
  const common = { ...FRAME, document, y: { label: chart.y, grid: true, nice: true } };

  if ('bars' in chart) {
    const groups = [...new Set(chart.bars.map(({ group }) => group))];
    const labelled = groups.filter((_, i) => i % Math.ceil(groups.length / 12) === 0);
    const axis = { label: chart.x ?? null, domain: groups };
    const bar = {
      y: 'value',
      fill: ({ series }: { series: string }) => colourOf(series),
      title: (d: BarChart['bars'][number]) => `${d.group}, ${d.series}: ${d.value.toFixed(2)}`,
    };
    const layout = chart.stacked
      ? {
          x: { ...axis, type: 'band' as const, ticks: labelled },
          y: { ...common.y, domain: [0, 100] },
          marks: [Plot.barY(chart.bars, { ...bar, x: 'group' })],
        }
      : {
          fx: { ...axis, axis: 'bottom' as const },
          x: { axis: null, domain: legendOf(chart).map(({ name }) => name) },
          marks: [Plot.barY(chart.bars, { ...bar, fx: 'group', x: 'series' }), Plot.ruleY([0])],
        };
    return Plot.plot({ ...common, ...layout, color: { type: 'identity' } }).outerHTML;
  }

  const marks = chart.series.flatMap(({ name, style, labelled, points }) => {
    const colour = colourOf(name);
    const line = Plot.line(points, {
      x: 'x',
      y: 'y',
      stroke: colour,
      strokeWidth: 1.6,
      strokeDasharray: style === 'dashed' ? '5 4' : undefined,
    });
    const dots = Plot.dot(points, { x: 'x', y: 'y', fill: colour, r: style === 'cloud' ? 2 : 2.8, title: 'note' });
    if (labelled) return [line, dots, Plot.text(points, { x: 'x', y: 'y', text: 'note', fill: colour, dx: 4, dy: -9 })];
    return style === 'cloud' || style === 'dots' ? [dots] : style === 'curve' ? [line, dots] : [line];
  });
  const xs = chart.series.flatMap(({ points }) => points.map(({ x }) => x)).filter((x) => x > 0);
  const ticks = chart.logX && xs.length > 0 && logTicks(Math.min(...xs), Math.max(...xs));
  return Plot.plot({
    ...common,
    x: {
      ...(ticks && { ticks, tickFormat: (x: number) => x.toLocaleString('en', { maximumSignificantDigits: 6 }) }),
      label: chart.x,
      grid: true,
      type: chart.logX ? 'log' : 'linear',
      inset: chart.series.some(({ labelled }) => labelled) ? LABEL_ROOM : 6,
    },
    marks,
  }).outerHTML;
}
