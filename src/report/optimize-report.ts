import { lineText } from '../analysis/line-fit.js';
import { pairKey } from '../analysis/points.js';
import type { OptimizeResult } from '../experiment/optimize.js';
import { counted } from '../files/text.js';
import type { MeasuredPoint, QualityMeasure } from '../measure/measurement.js';
import { type Preview, worstWindow } from '../measure/preview.js';
import { sizeText } from '../media/picture.js';
import type { Chart } from './chart.js';
import type { Section } from './page.js';
import { lineSeries, pairChart, pairSeries, rateChart, rateSeries } from './series.js';
import { type Table, tableOf } from './table.js';

const MEASURES: Record<QualityMeasure, string> = {
  all: 'the mean over coded and rendered views',
  synth: 'the mean over rendered views',
  captured: 'that of rendered views against real cameras',
};

/** The rows of `points.csv`. */
export function pointsTable({ points, curve }: OptimizeResult): Table {
  const best = new Set(curve.map(pairKey));
  const keys = (
    ['qp', 'qd', 'kbps', 'psnr', 'psnrCoded', 'psnrSynth', 'psnrCaptured', 'bytes', 'textureKbps', 'depthKbps'] as const
  ).filter((key) => key in points[0]);
  return tableOf(undefined, points, [
    ...keys.map((key): [string, (point: MeasuredPoint) => number | undefined] => [key, (point) => point[key]]),
    ['onCurve', (point) => Number(best.has(pairKey(point)))],
  ]);
}

export function curveTable({ curve }: OptimizeResult): Table {
  return tableOf(undefined, curve, [
    ['QP', (point) => point.qp],
    ['QD', (point) => point.qd],
    ['kbit/s', (point) => point.kbps, 1],
    ['PSNR', (point) => point.psnr, 2],
    ['coded', (point) => point.psnrCoded, 2],
    ['rendered', (point) => point.psnrSynth, 2],
    ['depth %', (point) => (100 * point.depthKbps) / point.kbps, 1],
  ]);
}

export function optimizeSummary({
  sequence,
  settings,
  bdRate,
  bdPsnr,
  reason,
  model,
  encodes,
  evaluations,
}: OptimizeResult): string[] {
  const gain = bdPsnr === null ? '' : ` (BD-PSNR ${bdPsnr.toFixed(2)} dB)`;
  return [
    `${sequence.name}: ${sizeText(sequence)}, ${counted(sequence.frames, 'frame')}, views ${sequence.views.join(', ')}; ${settings.codec}, ${settings.preset}. PSNR is ${MEASURES[settings.quality]}.`,
    ...sequence.conversions.map((conversion) => `Input: ${conversion}.`),
    `BD-rate against QP = QD: ${bdRate === null ? `none, because ${reason}` : `${bdRate.toFixed(2)} %${gain}`}.`,
    `Fitted line: ${model ? lineText(model) : 'none, because the curve has one QP'}.`,
    `The ${settings.strategy} search took ${encodes} encodes and ${evaluations} evaluations.`,
  ];
}

function charts({ points, curve, equal, model, settings }: OptimizeResult): Chart[] {
  const shares = curve.flatMap((point) => {
    const share = (series: string, kbps: number) => ({
      group: `${point.qp}/${point.qd}`,
      series,
      value: (100 * kbps) / point.kbps,
    });
    return [
      share('texture', point.textureKbps),
      share('depth', point.depthKbps),
      share('header', point.kbps - point.textureKbps - point.depthKbps),
    ];
  });
  const rate = (quality?: (point: { psnr: number; psnrSynth: number }) => number) => [
    rateSeries('all measured pairs', points, 'cloud', quality),
    rateSeries('optimized', curve, 'curve', quality),
    rateSeries('QP = QD', equal, 'curve', quality),
  ];
  return [
    rateChart('Rate and quality', rate()),
    pairChart('The path of the best pairs', [
      pairSeries('all measured pairs', points, 'cloud'),
      pairSeries('optimized', curve),
      lineSeries('QP = QD', { alpha: 1, beta: 0 }, settings.qpRange, 'dashed'),
      ...(model ? [lineSeries(lineText(model), model, settings.qpRange)] : []),
    ]),
    {
      title: 'The split of bits along the curve',
      x: 'QP/QD, by rising rate',
      y: 'Share of the file (%)',
      stacked: true,
      bars: shares,
    },
    rateChart(
      'The same pairs, by rendered views alone',
      rate((point) => point.psnrSynth),
    ),
  ];
}

export function optimizeSections(result: OptimizeResult, shown: MeasuredPoint, preview: Preview): Section[] {
  const pictures = [
    {
      caption: `${preview.label}, rendered from QP ${shown.qp} and QD ${shown.qd} (${shown.kbps.toFixed(0)} kbit/s)`,
      picture: preview.picture,
    },
    { caption: `${preview.label}, ${preview.referenceLabel}`, picture: preview.reference },
  ];
  const crop = worstWindow(preview);
  return [
    { paragraphs: optimizeSummary(result), warnings: result.warnings, charts: charts(result) },
    {
      heading: 'A rendered view beside its reference',
      pictures,
      crops: [
        pictures.map(({ caption, picture }) => ({
          caption: `Where they differ most: ${caption}`,
          picture: crop(picture),
        })),
      ],
    },
    { heading: 'The curve', tables: [curveTable(result)] },
    { heading: 'To repeat this run', code: result.command },
  ];
}
