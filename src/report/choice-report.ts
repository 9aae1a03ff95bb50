/** What a report says of the resolutions, offsets and filters that the search chose. */

import type { Optimized } from '../experiment/optimize.js';
import type { Scale } from '../kernels/scale.js';
import { scaleText } from '../kernels/scale.js';
import type { AnyPoint } from '../measure/measurement.js';
import { distinct } from '../numbers.js';
import type { Section } from './page.js';
import { rateChart, rateSeries } from './series.js';
import { type Table, tableOf, withoutEmptyColumns } from './table.js';

const sizeName = (scale: Scale = 1) => ({ 1: 'full', 2: 'half' })[scaleText(scale)] ?? `${scaleText(scale)}-reduced`;
const resolutionName = ({ depthScale, dependentScale }: AnyPoint) =>
  `${depthScale ? `${sizeName(depthScale)} depth, ` : ''}${sizeName(dependentScale)} side views`;
const percent = (value: number | null) => (value === null ? 'none' : `${value.toFixed(2)} %`);

export function choiceSummary({ choices }: Optimized<AnyPoint>): string[] {
  if (!choices) return [];
  const gains = choices.gains.map(({ choice, bdRate }) => `${choice} ${percent(bdRate)}`);
  return [
    `BD-rate against the best points of the given scheme: ${percent(choices.bdRate)}. Each choice, on top of those before it: ${gains.join(', ')}.`,
  ];
}

/** Each run of the curve that one pair of resolutions wins. */
function winnersTable(curve: AnyPoint[]): Table {
  const starts = [...curve.keys()].filter((i) => !i || resolutionName(curve[i]) !== resolutionName(curve[i - 1]));
  return tableOf(
    'Which scheme wins at which rate',
    starts.map((start, i) => curve.slice(start, starts[i + 1])),
    [
      ['from kbit/s', (run) => run[0].kbps, 1],
      ['to kbit/s', (run) => run[run.length - 1].kbps, 1],
      ['depth', ([{ depthScale }]) => depthScale && sizeName(depthScale)],
      ['side views', (run) => sizeName(run[0].dependentScale)],
      ['view offsets', (run) => distinct(run.map(({ viewOffset = 0 }) => viewOffset)).join(', ')],
      [
        'dependent offsets',
        (run) => distinct(run.flatMap(({ dependentOffset }) => dependentOffset ?? [])).join(', ') || undefined,
      ],
      ['filters', (run) => [...new Set(run.flatMap(({ filter }) => filter ?? []))].join(', ') || undefined],
    ],
  );
}

export function choiceSections({ choices, curve }: Optimized<AnyPoint>): Section[] {
  if (!choices) return [];
  const winners = [...new Set(curve.map(resolutionName))].map((name) =>
    rateSeries(
      name,
      curve.filter((point) => resolutionName(point) === name),
      'dots',
    ),
  );
  const gains = choices.gains.map(({ choice, bdRate }) => ({
    group: choice,
    series: 'BD-rate, on top of the choices to its left',
    value: bdRate ?? 0,
  }));
  return [
    {
      heading: 'The choices',
      charts: [
        rateChart('The winning resolutions', [
          rateSeries('best points of the given scheme', choices.fixed, 'dashed'),
          ...winners,
        ]),
        { title: 'What each choice adds', y: 'BD-rate (%)', bars: gains },
      ],
      tables: [withoutEmptyColumns(winnersTable(curve))],
    },
  ];
}
