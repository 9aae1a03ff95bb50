import type { BdResult } from '../analysis/bjontegaard.js';
import { capabilitiesOf } from '../codec/capabilities.js';
import type { Compared, ComparedSequence, SchemePreviews } from '../experiment/compare.js';
import type { AnyPoint } from '../measure/measurement.js';
import { type Preview, worstWindow } from '../measure/preview.js';
import type { Chart } from './chart.js';
import { compareTables, figuresOf, isDeep } from './compare-tables.js';
import { metricName } from './metric.js';
import type { Section } from './page.js';
import { quantizersText, rateChart, rateSeries } from './series.js';

/** Why figures are missing, and what was done to the input. */
export function compareNotes(result: Compared): string[] {
  const ofInputs = result.sequences.flatMap((sequence) => [
    ...sequence.conversions.map((conversion) => `${sequence.name}: ${conversion}.`),
    ...(isDeep(sequence) ? [] : [`${sequence.name} has no depth, so it is judged by its coded views.`]),
  ]);
  const ofFigures = figuresOf(result).flatMap(({ metric, sequences }, m) =>
    sequences.flatMap((sequence) =>
      sequence.deltas.flatMap(({ scheme, views = {}, chroma, coded, ...rendered }) => {
        const kinds: [string, BdResult][] = [
          ...Object.entries({ coded, ...(isDeep(sequence) && rendered) }),
          ...Object.entries(views).map(([id, own]): [string, BdResult] => [`view ${id}`, own]),
          ...Object.entries(m || !chroma ? {} : { U: chroma.u, V: chroma.v }),
        ];
        return kinds.flatMap(([kind, { reason, warning }]) =>
          (reason ?? warning)
            ? `${sequence.name}, ${scheme}, ${kind}${m ? ` in ${metricName(metric)}` : ''}: ${reason ?? warning}.`
            : [],
        );
      }),
    ),
  );
  return [...ofInputs, ...ofFigures];
}

/** For the schemes whose encoder runs outside our threads. */
export function timingNotes({ schemes }: Compared): string[] {
  const names = schemes.flatMap(({ name, codec, points }) => (points || capabilitiesOf(codec).inThread ? [] : name));
  return names.length
    ? [`The time of ${names.join(', ')} is elapsed time, which is its CPU time only on an idle machine.`]
    : [];
}

export function comparedCharts({ name, curves, views }: ComparedSequence): Chart[] {
  const chart = (what: string, quality: (point: AnyPoint) => number | null | undefined) =>
    rateChart(
      `${name}: ${what}`,
      curves.map(({ scheme, points }) => rateSeries(scheme, points, 'curve', (point) => quality(point) as number)),
    );
  const others =
    curves[0].points[0].qd === null
      ? views.map((id) => chart(`view ${id}`, (point) => point.psnrViews?.[id]))
      : [chart('rendered views', (point) => point.psnrSynth)];
  return [chart('coded views', (point) => point.psnrCoded), ...others];
}

/** One window, where the last scheme is worst, from the reference and from every scheme. */
export function comparedCrops(previews: SchemePreviews[]): Section['crops'] {
  return (['coded', 'rendered'] as const).flatMap((kind) => {
    const last = previews.at(-1)?.[kind];
    if (!last) return [];
    const crop = worstWindow(last);
    return [
      [
        { caption: `${last.label}, ${last.referenceLabel}`, picture: crop(last.reference) },
        ...previews.map(({ name, point, ...own }) => ({
          caption: `${name}: ${quantizersText(point)}, ${point.kbps.toFixed(0)} kbit/s`,
          picture: crop((own[kind] as Preview).picture),
        })),
      ],
    ];
  });
}

export function compareSections(result: Compared, previews: SchemePreviews[][]): Section[] {
  return [
    { tables: compareTables(result), warnings: compareNotes(result), paragraphs: timingNotes(result) },
    ...result.sequences.map((sequence, i) => ({
      heading: sequence.name,
      charts: figuresOf(result).flatMap(({ metric, sequences }, m) =>
        comparedCharts(sequences[i]).map((chart) =>
          m ? { ...chart, title: `${chart.title}, in ${metricName(metric)}`, metric } : chart,
        ),
      ),
      crops: comparedCrops(previews[i]),
    })),
    { heading: 'To repeat this run', commands: [result.command] },
  ];
}
