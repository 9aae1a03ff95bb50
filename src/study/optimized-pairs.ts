/** Studies 1 and 2, which rest on the same optimized curves. */
import { bjontegaard } from '../analysis/bjontegaard.js';
import { paretoFront } from '../analysis/envelope.js';
import { findOptimum } from '../experiment/optimize.js';
import type { Optimum } from '../experiment/optimum.js';
import { meanOfAll } from '../numbers.js';
import { lineSeries, pairChart, pairSeries, rateChart, rateSeries } from '../report/series.js';
import { tableOf } from '../report/table.js';
import { forSequence, HALF_DEPTH, OPTIMIZED } from './published.js';
import { besideChart, type Study, type StudyContext } from './study.js';

const SCALES = [1, 2] as const;
const DEPTH = { 1: 'full', 2: 'half' };
/** MVC+D predicts across views, and the papers walk by steepest descent. */
const conditions = { interView: 'picture', strategy: 'descent' } as const;

async function optimizeBoth({
  lab,
  sequences,
  settings,
}: StudyContext): Promise<{ name: string; optima: Optimum[] }[]> {
  const all = [];
  for (const sequence of sequences) {
    const optima = [];
    for (const depthScale of SCALES) {
      const experiment = await lab.experiment(sequence, { ...settings, depthScale });
      optima.push(await findOptimum(lab, experiment, settings, `${sequence.name}, ${DEPTH[depthScale]} depth`));
    }
    all.push({ name: sequence.name, optima });
  }
  return all;
}

/** Both papers' tables judge by rendered views, although the first one's walk is steered by all views. */
const rendered = (points: Optimum['curve']) =>
  paretoFront(points.map(({ kbps, psnrSynth }) => ({ kbps, psnr: psnrSynth })));

export const optimizedPairs: Study = {
  title: 'Optimized pairs against QP = QD',
  conditions,
  async run(context) {
    const data = await optimizeBoth(context);
    const rows = SCALES.flatMap((scale, k) => {
      const own = data.map(({ name, optima }) => {
        const { bdRate, model, encodes, evaluations, equal, curve } = optima[k];
        const figures = {
          bdRate,
          rendered: bjontegaard(rendered(equal), rendered(curve)).bdRate,
          alpha: model?.alpha ?? null,
          beta: model?.beta ?? null,
          encodes,
          evaluations,
        };
        return { name, scale, ...figures };
      });
      const average = (key: Exclude<keyof (typeof own)[number], 'name'>) => meanOfAll(own.map((row) => row[key]));
      const averages = {
        bdRate: average('bdRate'),
        rendered: average('rendered'),
        alpha: average('alpha'),
        beta: average('beta'),
        encodes: average('encodes'),
        evaluations: average('evaluations'),
      };
      return [...own, { name: 'average', scale, ...averages }];
    });
    const paper = (row: (typeof rows)[number], figure: keyof (typeof OPTIMIZED)[1]) =>
      forSequence(OPTIMIZED[row.scale][figure], row.name);
    const { qpRange } = context.settings;
    return {
      data,
      tables: [
        tableOf('BD-rate against QP = QD (%), and the fitted line QD = α·QP + β', rows, [
          ['depth', (row) => DEPTH[row.scale]],
          ['sequence', (row) => row.name],
          [`BD-rate, ${context.settings.quality}`, (row) => row.bdRate, 2],
          ['BD-rate, rendered', (row) => row.rendered, 2],
          ['paper', (row) => paper(row, 'bdRate'), 2],
          ['α', (row) => row.alpha, 3],
          ['β', (row) => row.beta, 2],
          ['paper α', (row) => paper(row, 'alpha'), 3],
          ['paper β', (row) => paper(row, 'beta'), 2],
          ['encodes', (row) => row.encodes, 0],
          ['evaluations', (row) => row.evaluations, 0],
        ]),
      ],
      notes: [
        "The paper's figures are for MVC+D, and its average is over seven sequences. It counts 2 × 41 encodes a view, against 41² pairs for the grid.",
      ],
      charts: [
        ...SCALES.map((scale) =>
          besideChart(
            `Saving at ${DEPTH[scale]} depth resolution`,
            'BD-rate (%)',
            rows
              .filter((row) => row.scale === scale)
              .map((row) => ({
                group: row.name,
                values: { ours: row.bdRate, 'ours, rendered views': row.rendered, paper: paper(row, 'bdRate') },
              })),
          ),
        ),
        ...data.map(({ name, optima }) =>
          pairChart(
            `${name}: the best pairs`,
            SCALES.flatMap((scale, k) => {
              const [alpha, beta] = (['alpha', 'beta'] as const).map(
                (key) =>
                  forSequence(OPTIMIZED[scale][key], name) ?? (forSequence(OPTIMIZED[scale][key], 'average') as number),
              );
              return [
                pairSeries(`ours, ${DEPTH[scale]}`, optima[k].curve),
                lineSeries(`paper, ${DEPTH[scale]}`, { alpha, beta }, qpRange, 'dashed'),
              ];
            }),
          ),
        ),
      ],
    };
  },
};

export const depthResolution: Study = {
  title: 'Half against full depth resolution, each at its optimum',
  conditions: { ...conditions, quality: 'synth' },
  async run(context) {
    const data = await optimizeBoth(context);
    const own = data.map(({ name, optima: [full, half] }) => {
      const [pchip, cubic] = (['pchip', 'cubic'] as const).map(
        (method) => bjontegaard(rendered(full.curve), rendered(half.curve), method).bdRate,
      );
      return { name, pchip, cubic, overall: bjontegaard(full.curve, half.curve).bdRate };
    });
    const average = (key: 'pchip' | 'cubic' | 'overall') => meanOfAll(own.map((row) => row[key]));
    const rows = [
      ...own,
      { name: 'average', pchip: average('pchip'), cubic: average('cubic'), overall: average('overall') },
    ];
    return {
      data,
      tables: [
        tableOf('BD-rate of half against full depth resolution (%), on rendered views', rows, [
          ['sequence', (row) => row.name],
          ['pchip', (row) => row.pchip, 2],
          ['cubic', (row) => row.cubic, 2],
          ['paper pchip', (row) => forSequence(HALF_DEPTH.pchip, row.name), 2],
          ['paper cubic', (row) => forSequence(HALF_DEPTH.cubic, row.name), 2],
          [`pchip, ${context.settings.quality}`, (row) => row.overall, 2],
        ]),
      ],
      notes: ["The paper's figures are for MVC+D, and its average is over seven sequences."],
      charts: [
        besideChart(
          'Half against full depth resolution',
          'BD-rate (%)',
          rows.map((row) => ({
            group: row.name,
            values: { ours: row.pchip, paper: forSequence(HALF_DEPTH.pchip, row.name) },
          })),
        ),
        ...data.map(({ name, optima }) =>
          rateChart(
            `${name}: rendered views`,
            SCALES.map((scale, k) =>
              rateSeries(`${DEPTH[scale]} depth`, optima[k].curve, 'curve', (point) => point.psnrSynth),
            ),
          ),
        ),
      ],
    };
  },
};
