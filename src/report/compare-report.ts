import type { ComparedSequence, CompareResult, Deltas, SchemePreviews } from '../experiment/compare.js';
import { worstWindow } from '../measure/preview.js';
import type { Chart } from './chart.js';
import type { Section } from './page.js';
import { rateChart, rateSeries } from './series.js';
import { type Table, tableOf } from './table.js';

export function compareTable({ sequences, average, anchor }: CompareResult): Table {
  const rows = average.flatMap((overall, k) => [
    ...sequences.map(({ name, deltas }) => ({ sequence: name, ...deltas[k] })),
    ...(sequences.length > 1 ? [{ sequence: 'average', ...overall }] : []),
  ]);
  type Row = (typeof rows)[number];
  return tableOf(`Against ${anchor}; a negative BD-rate saves`, rows, [
    ['scheme', (row) => row.scheme],
    ['sequence', (row) => row.sequence],
    ...(['coded', 'rendered', 'overall'] satisfies (keyof Deltas)[]).flatMap(
      (kind): [string, (row: Row) => number | null, number][] => [
        [`${kind} BD-rate %`, (row) => row[kind].bdRate, 2],
        [`${kind} BD-PSNR`, (row) => row[kind].bdPsnr, 3],
      ],
    ),
  ]);
}

/** Why figures are missing, and what was done to the input. */
export function compareNotes({ sequences }: CompareResult): string[] {
  return sequences.flatMap(({ name, deltas, conversions }) => [
    ...conversions.map((conversion) => `${name}: ${conversion}.`),
    ...deltas.flatMap(({ scheme, ...kinds }) =>
      Object.entries(kinds).flatMap(([kind, { reason, warning }]) =>
        (reason ?? warning) ? `${name}, ${scheme}, ${kind}: ${reason ?? warning}.` : [],
      ),
    ),
  ]);
}

export function comparedCharts({ name, curves }: ComparedSequence): Chart[] {
  return [
    rateChart(
      `${name}: coded views`,
      curves.map(({ scheme, points }) => rateSeries(scheme, points, 'curve', (point) => point.psnrCoded)),
    ),
    rateChart(
      `${name}: rendered views`,
      curves.map(({ scheme, points }) => rateSeries(scheme, points, 'curve', (point) => point.psnrSynth)),
    ),
  ];
}

/** One window, where the last scheme is worst, from the reference and from every scheme. */
export function comparedCrops(previews: SchemePreviews[]): Section['crops'] {
  return (['coded', 'rendered'] as const).map((kind) => {
    const last = previews[previews.length - 1][kind];
    const crop = worstWindow(last);
    return [
      { caption: `${last.label}, ${last.referenceLabel}`, picture: crop(last.reference) },
      ...previews.map(({ name, point, ...own }) => ({
        caption: `${name}: QP ${point.qp}, QD ${point.qd}, ${point.kbps.toFixed(0)} kbit/s`,
        picture: crop(own[kind].picture),
      })),
    ];
  });
}

export function compareSections(result: CompareResult, previews: SchemePreviews[][]): Section[] {
  return [
    { tables: [compareTable(result)], warnings: compareNotes(result) },
    ...result.sequences.map((sequence, i) => ({
      heading: sequence.name,
      charts: comparedCharts(sequence),
      crops: comparedCrops(previews[i]),
    })),
    { heading: 'To repeat this run', code: result.command },
  ];
}
