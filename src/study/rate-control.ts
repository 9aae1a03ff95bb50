import type { Pattern } from '../allocate/rate-control/control.js';
import { measureView, sampleOf, type ViewParameters } from '../allocate/rate-control/estimate.js';
import { RATE_CONTROL_MODES, rateAt } from '../allocate/rate-control/model.js';
import { streamIndex } from '../allocate/rate-control/subject.js';
import type { RatePoint } from '../analysis/bjontegaard.js';
import { capabilitiesOf } from '../codec/capabilities.js';
import { mapLimited } from '../concurrency.js';
import { encodeAtRate, type RateControlReport } from '../experiment/at-rate.js';
import { constantPlan } from '../measure/measurement.js';
import type { RigJudge } from '../measure/rig-judge.js';
import { COMPONENTS, type Component } from '../media/picture.js';
import { partOf } from '../multiview/scheme.js';
import { mean, meanOfAll } from '../numbers.js';
import { rateChart } from '../report/series.js';
import { tableOf } from '../report/table.js';
import { liu2009Point, liu2011Split, yuan2011Split } from './baselines.js';
import { RATE_CONTROL } from './published.js';
import { besideChart, type Study } from './study.js';

/** Without given rates, those of QP = QD at these quantizers are the targets. */
const TARGET_QPS = [38, 33, 28];
/** The paper's own two, and two that it compares them with. */
const METHODS = [...RATE_CONTROL_MODES, 'yuan2011', 'liu2009'] as const;
const PARAMETERS = ['α', 'β', 'γ', 'τ', 'ρ'] as const;

/** How far the estimates are from what pre-encodes of the other views themselves give, in percent. */
async function parameterErrors(
  experiment: RigJudge,
  { parameters, streams }: RateControlReport,
): Promise<(number | null)[]> {
  const others = [...experiment.views.keys()].filter((view) => view !== experiment.graph.base);
  const sample = await sampleOf(experiment);
  const probes = { texture: parameters.probes.texture, depth: partOf(parameters.probes, 'depth') };
  const errors = await mapLimited(others, 1, async (view) => {
    const actual: ViewParameters = (await measureView(experiment, sample, view, probes)).parameters;
    const off = (estimate: number, truth: number) => 100 * Math.abs(estimate / truth - 1);
    const overComponents = (error: (component: Component) => number) => mean(COMPONENTS.map(error));
    return [
      ...(['alpha', 'beta', 'gamma'] as const).map((key) => off(parameters[key], actual[key])),
      overComponents((component) => off(partOf(parameters, component).tau, partOf(actual, component).tau)),
      // ρ alone is the rate at a step size of 1, far from where it was fitted; it is judged by the rate it gives there.
      overComponents((component) =>
        off(
          rateAt(streams[streamIndex(experiment, view, component)], mean(probes[component])),
          rateAt(partOf(actual, component), mean(probes[component])),
        ),
      ),
    ];
  });
  return PARAMETERS.map((_, i) => meanOfAll(errors.map((error) => error[i])));
}

/**
 * PSNR above a curve at the same rate, since two runs may miss one target differently. The curve is taken as straight
 * over log rate between, or beyond, its two nearest points; a single point is taken as it is.
 */
export function gainOver(curve: RatePoint[], { kbps, psnr }: RatePoint): number {
  const offset = (point: RatePoint) => Math.log(kbps / point.kbps);
  const [near, next = near] = curve.toSorted((a, b) => Math.abs(offset(a)) - Math.abs(offset(b)));
  const slope = next.kbps === near.kbps ? 0 : (next.psnr - near.psnr) / Math.log(next.kbps / near.kbps);
  return psnr - near.psnr - slope * offset(near);
}

export const rateControl: Study = {
  title: 'Rate control: accuracy, gain over the fixed split, and the estimated parameters',
  conditions: ({ codec = 'avc', interView }) => ({
    ...{ interView: 'picture', virtual: 1, gop: 4 },
    ...(interView !== 'none' && {
      structure: 'chain',
      ...(capabilitiesOf(codec).multiview && { interViewAt: 'keys' }),
    }),
  }),
  async run({ lab, sequences, settings }) {
    const oneShot = settings.oneShot ?? false;
    const data = await mapLimited(sequences, 1, async (sequence) => {
      const experiment = await lab.experiment(sequence, settings);
      const bitrates =
        settings.bitrates ??
        (await Promise.all(
          TARGET_QPS.map(async (q) => Number((await experiment.code(constantPlan(q, q))).kbps.toPrecision(2))),
        ));
      let done = 0;
      const runs = await mapLimited(bitrates, 1, async (bitrate) => {
        const run = async (
          mode: (typeof RATE_CONTROL_MODES)[number],
          allocation: 'rdo' | 'fixed',
          pattern?: Pattern,
        ) => {
          const control = { bitrate, rateControl: mode, allocation, oneShot };
          const { measurement, report } = await encodeAtRate(experiment, control, { pattern });
          lab.progress(sequence.name, ++done, (1 + METHODS.length) * bitrates.length);
          return { kbps: measurement.kbps, psnr: measurement.psnr, report };
        };
        const [cq, frame] = await Promise.all([run('cq', 'rdo'), run('frame', 'rdo')]);
        const [fixed, yuan2011, { kbps, psnr }] = await Promise.all([
          run('frame', 'fixed', liu2011Split(cq.report)),
          run('cq', 'rdo', yuan2011Split(cq.report)),
          liu2009Point(experiment, cq.report),
        ]);
        lab.progress(sequence.name, ++done, (1 + METHODS.length) * bitrates.length);
        return { bitrate, cq, frame, fixed, yuan2011, liu2009: { kbps, psnr } };
      });
      return { name: sequence.name, runs, errors: await parameterErrors(experiment, runs[runs.length >> 1].cq.report) };
    });

    const paper = (values: number[], name: string) =>
      name === 'average' ? mean(values) : values[RATE_CONTROL.sequences.indexOf(name)];
    const rows = METHODS.flatMap((mode) => {
      const own = data.map(({ name, runs }) => {
        const errors = runs.map((run) => 100 * Math.abs(run[mode].kbps / run.bitrate - 1));
        const fixed = runs.map((run) => run.fixed);
        const gains = runs.map((run) => gainOver(fixed, run[mode]));
        return {
          name,
          mode,
          error: mean(errors),
          worst: Math.max(...errors),
          gain: mean(gains),
          least: Math.min(...gains),
        };
      });
      const over = (key: 'error' | 'worst' | 'gain' | 'least') => own.map((row) => row[key]);
      return [
        ...own,
        {
          name: 'average',
          mode,
          error: mean(over('error')),
          worst: Math.max(...over('worst')),
          gain: mean(over('gain')),
          least: Math.min(...over('least')),
        },
      ];
    });
    return {
      data,
      tables: [
        tableOf('Rate error (%), and gain over the fixed split under frame-level control, at equal rate (dB)', rows, [
          ['control', (row) => row.mode],
          ['sequence', (row) => row.name],
          ['mean error', (row) => row.error, 2],
          ['worst error', (row) => row.worst, 2],
          ['paper error', (row) => paper(RATE_CONTROL[row.mode].error, row.name), 1],
          ['mean gain', (row) => row.gain, 2],
          ['least gain', (row) => row.least, 2],
          ['paper gain', (row) => paper(RATE_CONTROL[row.mode].gain, row.name), 2],
        ]),
        tableOf("Error of the parameters estimated from the base view, against the other views' own (%)", data, [
          ['sequence', (row) => row.name],
          ...PARAMETERS.map((name, i): [string, (row: (typeof data)[number]) => number | null, number] => [
            name,
            (row) => row.errors[i],
            1,
          ]),
          ['mean', (row) => meanOfAll(row.errors), 1],
          ['paper', (row) => paper(RATE_CONTROL.parameterError, row.name), 1],
        ]),
      ],
      notes: [
        `Targets in kbit/s: ${data.map(({ name, runs }) => `${name} ${runs.map(({ bitrate }) => bitrate).join(', ')}`).join('; ')}.`,
        'The fixed split is that of Liu 2011: views by their complexity, and texture to depth 4:1. It, yuan2011 and liu2009 follow the little that the paper says of them.',
        ...(settings.interViewAt === 'keys'
          ? []
          : ['The paper predicts between views in keyframes only, and this run does not.']),
        `${oneShot ? "This is the paper's one-shot estimate" : "The paper's scheme is one-shot (--one-shot); here it is refined by measured rates"}. Its average is over ${RATE_CONTROL.sequences.join(', ')}.`,
      ],
      charts: [
        ...METHODS.map((mode) =>
          besideChart(
            `Gain of ${mode} over the fixed split`,
            'dB',
            rows
              .filter((row) => row.mode === mode)
              .map((row) => ({
                group: row.name,
                values: { ours: row.gain, paper: paper(RATE_CONTROL[mode].gain, row.name) },
              })),
          ),
        ),
        ...data.map(({ name, runs }) =>
          rateChart(
            name,
            ([...METHODS, 'fixed'] as const).map((key) => ({
              name: key,
              style: 'curve',
              points: runs.map((run) => ({ x: run[key].kbps, y: run[key].psnr })),
            })),
          ),
        ),
      ],
    };
  },
};
