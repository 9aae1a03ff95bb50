/** The charts that several reports share. */
import type { RatePoint } from '../analysis/bjontegaard.js';
import type { Line } from '../analysis/line-fit.js';
import type { Pair } from '../analysis/points.js';
import type { AnyPoint } from '../measure/measurement.js';
import { clamp, count } from '../numbers.js';
import type { LineChart, Series } from './chart.js';

export const quantizersText = ({ qp, qd }: Pick<AnyPoint, 'qp' | 'qd'>): string =>
  Number.isNaN(qp) ? 'a scored point' : `QP ${qp}${qd === null || Number.isNaN(qd) ? '' : `, QD ${qd}`}`;

export function rateSeries<P extends RatePoint & Pick<AnyPoint, 'qp' | 'qd'>>(
  name: string,
  points: P[],
  style: Series['style'] = 'curve',
  quality = (point: P) => point.psnr,
): Series {
  const note = (point: P) =>
    `${quantizersText(point)}: ${point.kbps.toFixed(1)} kbit/s, ${quality(point).toFixed(2)} dB`;
  return { name, style, points: points.map((point) => ({ x: point.kbps, y: quality(point), note: note(point) })) };
}

export const rateChart = (title: string, series: Series[]): LineChart => ({
  title,
  x: 'Rate (kbit/s)',
  y: 'PSNR (dB)',
  logX: true,
  series,
});

export function pairSeries(name: string, pairs: Pair[], style: Series['style'] = 'curve'): Series {
  return { name, style, points: pairs.map(({ qp, qd }) => ({ x: qp, y: qd, note: `QP ${qp}, QD ${qd}` })) };
}

export function lineSeries(
  name: string,
  { alpha, beta }: Line,
  [low, high]: number[],
  style: Series['style'] = 'line',
): Series {
  return {
    name,
    style,
    points: count(high - low + 1).map((i) => ({
      x: low + i,
      y: clamp(alpha * (low + i) + beta, 0, Math.max(51, high)),
    })),
  };
}

export const pairChart = (title: string, series: Series[]): LineChart => ({
  title,
  x: 'QP (texture)',
  y: 'QD (depth)',
  series,
});
