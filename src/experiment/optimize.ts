import { descentSearch } from '../allocate/descent.js';
import { fastSearch } from '../allocate/fast.js';
import { gridSearch } from '../allocate/grid.js';
import { bjontegaard } from '../analysis/bjontegaard.js';
import { paretoFront } from '../analysis/envelope.js';
import { fitLine, type Line } from '../analysis/line-fit.js';
import { byRate, type Pair } from '../analysis/points.js';
import { X264_WEAK_QPS } from '../codec/codec.js';
import { PointEvaluator } from '../measure/evaluator.js';
import type { Experiment } from '../measure/experiment.js';
import type { MeasuredPoint } from '../measure/measurement.js';
import type { Sequence } from '../sequence/sequence.js';
import { checkQuantizers, type Lab } from './lab.js';
import { experimentOptions, type Given, pick, type Settled, searchOptions, text } from './options.js';
import { commandLine, conditionsOf, type SequenceSummary, type Stamp, stamp, summarize } from './record.js';

export const optimizeShape = {
  ...experimentOptions,
  ...searchOptions,
  /** A folder for `result.json`, `points.csv` and `report.html`. */ out: text.optional(),
};
export type OptimizeOptions = Given<typeof optimizeShape>;
export type SearchSettings = Settled<typeof searchOptions>;

export interface Optimum {
  /** The best points, by rising rate. */
  curve: MeasuredPoint[];
  /** The points with QP = QD, by rising rate. */
  equal: MeasuredPoint[];
  /** Percent of `curve` against `equal`; negative saves. */
  bdRate: number | null;
  bdPsnr: number | null;
  /** Why a BD figure is missing. */
  reason?: string;
  /** The least-squares line through `curve`. */
  model: Line | null;
  /** Distinct (view, component, quantizer) encodes, cached or not. */
  encodes: number;
  /** Distinct pairs rendered, cached or not. */
  evaluations: number;
  /** Every pair that was measured. */
  points: MeasuredPoint[];
}

export interface OptimizeResult extends Optimum, Stamp {
  sequence: SequenceSummary;
  settings: ReturnType<typeof conditionsOf> & SearchSettings;
  /** Repeats the run. */
  command: string;
  warnings: string[];
}

const SEARCHES = { fast: fastSearch, descent: descentSearch, grid: gridSearch };

export async function findOptimum(
  lab: Lab,
  experiment: Experiment,
  settings: SearchSettings,
  label = experiment.sequence.name,
): Promise<Optimum> {
  checkQuantizers(experiment, '--qp-range', ...settings.qpRange);
  checkQuantizers(experiment, '--qd-range', ...settings.qdRange);
  let [done, expected] = [0, 1];
  const evaluator = new PointEvaluator(experiment, (count) => {
    done = count;
    lab.progress(label, done, Math.max(expected, done + 1));
  });
  const { curve, equal } = await SEARCHES[settings.strategy](evaluator.evaluate, {
    ...settings,
    weakQuantizers: experiment.conditions.codec.name === 'avc' ? X264_WEAK_QPS : [],
    get concurrency() {
      return 2 * lab.engine.slots;
    },
    onExpected(count) {
      expected = count;
      lab.progress(label, done, Math.max(expected, done + 1));
    },
  });
  lab.progress(label, done, done);
  // Against a real camera, quality levels off and QP = QD may turn back; its best points are then the anchor.
  const { overlap: _, ...deltas } = bjontegaard(paretoFront(equal), curve);
  return {
    curve,
    equal,
    ...deltas,
    model: fitLine(curve),
    encodes: evaluator.encodes,
    evaluations: done,
    points: evaluator.points,
  };
}

export async function runOptimization(
  lab: Lab,
  source: string,
  sequence: Sequence,
  settings: Settled<typeof optimizeShape>,
) {
  const experiment = await lab.experiment(sequence, settings);
  const { warnings } = await lab.checkCameras(sequence, settings.intraPeriod);

  const summary = summarize(sequence, source);
  const used = { ...conditionsOf(experiment, settings), ...pick(searchOptions, settings) };
  const result: OptimizeResult = {
    ...stamp('optimize'),
    sequence: summary,
    settings: used,
    command: commandLine(['optimize', summary.source], used),
    warnings,
    ...(await findOptimum(lab, experiment, settings)),
  };
  return { result, experiment };
}

export async function measurePairs(
  lab: Lab,
  experiment: Experiment,
  pairs: Pair[],
  label: string,
): Promise<MeasuredPoint[]> {
  const evaluator = new PointEvaluator(experiment, (done) => lab.progress(label, done, pairs.length));
  await Promise.all(pairs.map(evaluator.evaluate));
  return byRate(evaluator.points);
}
