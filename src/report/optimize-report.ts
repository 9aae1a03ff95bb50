/** What `optimize` says and shows. Without depth, coded views stand where rendered ones would. */

import { CHOICES } from '../allocate/variants.js';
import { lineText } from '../analysis/line-fit.js';
import { USUAL_EYE_GAP } from '../experiment/choose.js';
import type { Optimized } from '../experiment/optimize.js';
import { viewCommands } from '../experiment/record.js';
import { counted } from '../files/text.js';
import type { AnyPoint, QualityMeasure } from '../measure/measurement.js';
import { gapOf } from '../measure/measurement.js';
import type { Preview } from '../measure/preview.js';
import { worstWindow } from '../measure/preview.js';
import { sizeText } from '../media/picture.js';
import type { Chart } from './chart.js';
import { choiceSections, choiceSummary } from './choice-report.js';
import { metricName } from './metric.js';
import type { Section } from './page.js';
import { lineSeries, pairChart, pairSeries, quantizersText, rateChart, rateSeries } from './series.js';
import type { ColumnOf, Table } from './table.js';
import { tableOf, withoutEmptyColumns } from './table.js';

type Result = Optimized<AnyPoint>;

const MEASURES: Record<QualityMeasure, string> = {
  all: 'the mean over coded and rendered views',
  synth: 'the mean over rendered views',
  captured: 'that of rendered views against real cameras',
};

/** Users' scripts read columns by their places, so each order is fixed. */
const CSV_KEYS = {
  withDepth: [
    ...(['qp', 'qd', 'kbps', 'psnr', 'psnrCoded', 'psnrSynth', 'psnrCaptured', 'bytes', 'textureKbps'] as const),
    ...(['depthKbps', 'depthScale', 'dependentScale', 'viewOffset', 'depthMae', 'depthRmse'] as const),
  ],
  without: ['qp', 'viewOffset', 'dependentScale', 'kbps', 'psnr', 'bytes'],
} as const;

const LATER_KEYS = ['dependentOffset', 'filter'] as const;

const isDeep = (result: Result): result is Optimized => result.curve[0].qd !== null;

const anchorOf = (result: Result) => (isDeep(result) ? 'QP = QD' : 'the given scheme');

const viewColumns = (result: Result, prefix: string, digits?: number): ColumnOf<AnyPoint>[] =>
  isDeep(result) ? [] : result.sequence.views.map((id) => [prefix + id, (point) => point.psnrViews?.[id], digits]);

/** The rows of `points.csv`. */
export function pointsTable(result: Result): Table {
  const best = new Set(result.curve);
  const keys = [...CSV_KEYS[isDeep(result) ? 'withDepth' : 'without']].filter((key) => key in result.points[0]);
  return tableOf(undefined, result.points, [
    ...keys.map((key): ColumnOf<AnyPoint> => [key, (point) => point[key]]),
    ...viewColumns(result, 'psnr_'),
    ['onCurve', (point) => Number(best.has(point))],
    ...LATER_KEYS.filter((key) => key in result.points[0]).map(
      (key): ColumnOf<AnyPoint> => [key, (point) => point[key]],
    ),
  ]);
}

export function curveTable(result: Result): Table {
  const ifDeep = (value: (point: AnyPoint) => number | null) => (point: AnyPoint) =>
    point.qd === null ? null : value(point);
  return withoutEmptyColumns(
    tableOf(undefined, result.curve, [
      ['QP', (point) => point.qp],
      ['QD', (point) => point.qd],
      ...Object.entries(CHOICES).map(([name, key]): ColumnOf<AnyPoint> => [name, (point) => point[key]]),
      ['views', ({ omit }) => omit && result.sequence.views.length - omit.length],
      ['kbit/s', (point) => point.kbps, 1],
      [metricName(result.settings.metric), (point) => point.psnr, 2],
      ['coded', ifDeep((point) => point.psnrCoded), 2],
      ['rendered', (point) => point.psnrSynth, 2],
      ['depth %', ifDeep((point) => (100 * point.depthKbps) / point.kbps), 1],
      ['depth error', ({ depthMae }) => depthMae && Number(depthMae.toPrecision(3))],
      ...viewColumns(result, '', 2),
    ]),
  );
}

function gapLines({ settings, curve }: Result): string[] {
  const limit = settings.eyeGap ?? (settings.choose ? undefined : USUAL_EYE_GAP);
  const rule =
    limit === undefined
      ? ''
      : ` No choice may put them more than ${limit} dB apart, unless the given scheme does so too; --eye-gap changes that limit.`;
  return [
    `On the curve the views lie up to ${Math.max(...curve.map(gapOf)).toFixed(2)} dB apart.${rule}`,
    ...(curve.some(({ dependentScale }) => dependentScale !== 1)
      ? ['Points with a dependent-scale other than 1 are for .mvd files only: no player takes them.']
      : []),
  ];
}

export function optimizeSummary(result: Result): string[] {
  const { sequence, settings, bdRate, bdPsnr, reason, model, choices, encodes, evaluations } = result;
  const gain = bdPsnr === null ? '' : ` (BD-PSNR ${bdPsnr.toFixed(2)} dB)`;
  const measure = isDeep(result)
    ? MEASURES[settings.quality]
    : 'the mean over the coded views, since there is no depth to render with';
  const line = model ? lineText(model) : 'none, because the curve has one QP';
  return [
    `${sequence.name}: ${sizeText(sequence)}, ${counted(sequence.frames, 'frame')}, views ${sequence.views.join(', ')}; ${settings.codec}, ${settings.preset}. ${metricName(settings.metric)} is ${measure}.`,
    ...sequence.conversions.map((conversion) => `Input: ${conversion}.`),
    `BD-rate against ${anchorOf(result)}: ${bdRate === null ? `none, because ${reason}` : `${bdRate.toFixed(2)} %${gain}`}.`,
    ...choiceSummary(result),
    ...(isDeep(result) ? [`Fitted line${choices ? ' of the given scheme' : ''}: ${line}.`] : gapLines(result)),
    `The ${settings.strategy} search took ${encodes} encodes and ${evaluations} evaluations.`,
  ];
}

const allSeries = (result: Result, quality?: (point: AnyPoint) => number) => [
  rateSeries('all measured points', result.points, 'cloud', quality),
  rateSeries('optimized', result.curve, 'curve', quality),
  rateSeries(anchorOf(result), result.equal, 'curve', quality),
];

function depthCharts(result: Optimized): Chart[] {
  const { points, curve, model, settings, choices } = result;
  const shares = curve.flatMap((point) => {
    const share = (series: string, kbps: number) => ({
      group: choices ? String(Number(point.kbps.toPrecision(4))) : `${point.qp}/${point.qd}`,
      series,
      value: (100 * kbps) / point.kbps,
    });
    return [
      share('texture', point.textureKbps),
      share('depth', point.depthKbps),
      share('header', point.kbps - point.textureKbps - point.depthKbps),
    ];
  });
  return [
    pairChart('The path of the best pairs', [
      pairSeries('all measured pairs', points, 'cloud'),
      pairSeries('optimized', curve),
      lineSeries('QP = QD', { alpha: 1, beta: 0 }, settings.qpRange, 'dashed'),
      ...(model ? [lineSeries(lineText(model), model, settings.qpRange)] : []),
    ]),
    {
      title: 'The split of bits along the curve',
      x: choices ? 'Rate (kbit/s)' : 'QP/QD, by rising rate',
      y: 'Share of the file (%)',
      stacked: true,
      bars: shares,
    },
    rateChart(
      'The same pairs, by rendered views alone',
      allSeries(result, (point) => point.psnrSynth as number),
    ),
  ];
}

const viewsChart = ({ sequence, curve }: Result): Chart =>
  rateChart(
    'Each view along the curve',
    sequence.views.map((id) => rateSeries(id, curve, 'curve', (point) => point.psnrViews?.[id] ?? point.psnr)),
  );

export const optimizeTitle = (result: Result): string =>
  `${result.sequence.name}: the best ${isDeep(result) ? 'QP and QD' : 'settings for its views'}`;

/** `previews` are those of the point `shown`. */
export function optimizeSections(result: Result, shown: AnyPoint, previews: Preview[]): Section[] {
  const pairs = previews.map(({ label, picture, reference, referenceLabel }) => [
    { caption: `${label}, from ${quantizersText(shown)} (${shown.kbps.toFixed(0)} kbit/s)`, picture },
    { caption: `${label}, ${referenceLabel}`, picture: reference },
  ]);
  const crops = pairs.flatMap((pair, i) => {
    const crop = worstWindow(previews[i]);
    return pair.map(({ caption, picture }) => ({
      caption: `Where they differ most: ${caption}`,
      picture: crop(picture),
    }));
  });
  const charts = isDeep(result) ? depthCharts(result) : [viewsChart(result)];
  return [
    {
      paragraphs: optimizeSummary(result),
      warnings: result.warnings,
      charts: [rateChart('Rate and quality', allSeries(result)), ...charts],
    },
    ...choiceSections(result),
    {
      heading: isDeep(result) ? 'A rendered view beside its reference' : 'The decoded views beside their sources',
      pictures: pairs.flat(),
      crops: [crops],
    },
    {
      heading: 'To look at this point in motion',
      paragraphs: ['For another point, put in its values from the table below.'],
      commands: viewCommands(result.sequence.source, result.settings, shown),
    },
    { heading: 'The curve', tables: [curveTable(result)] },
    { heading: 'To repeat this run', commands: [result.command] },
  ];
}
