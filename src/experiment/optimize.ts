import { descentSearch } from '../allocate/descent.js';
import { fastSearch } from '../allocate/fast.js';
import { gridSearch } from '../allocate/grid.js';
import type { SearchResult, SearchSpace } from '../allocate/search.js';
import { variantSearch } from '../allocate/variant-search.js';
import type { Choice } from '../allocate/variants.js';
import { bjontegaard } from '../analysis/bjontegaard.js';
import { envelope, paretoFront } from '../analysis/envelope.js';
import { fitCurves, type Line } from '../analysis/line-fit.js';
import { byRate, type Pair } from '../analysis/points.js';
import { PointEvaluator } from '../measure/evaluator.js';
import type { Experiment } from '../measure/experiment.js';
import type { MeasuredPoint } from '../measure/measurement.js';
import type { Sequence } from '../sequence/sequence.js';
import {
  type ChoiceSummary,
  choicesOf,
  pointsOfVariants,
  searchEachVariant,
  summarizeChoices,
  VariantEvaluators,
  variantSpace,
} from './choose.js';
import { type CodingSettings, checkQuantizers, type Lab, weakQuantizersOf } from './lab.js';
import { choiceOptions, experimentOptions, type Given, pick, type Settled, searchOptions, text } from './options.js';
import { commandLine, conditionsOf, type SequenceSummary, type Stamp, stamp, summarize } from './record.js';

export const optimizeShape = {
  ...experimentOptions,
  ...searchOptions,
  ...choiceOptions,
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
  /** The least-squares line through the pairs of `curve`, or of `choices.fixed`, that are not at the end of a range. */
  model: Line | null;
  /** Distinct (view, component, quantizer) encodes, cached or not. */
  encodes: number;
  /** Distinct pairs rendered, cached or not. */
  evaluations: number;
  /** Every pair that was measured. */
  points: MeasuredPoint[];
  /** With `choose`. `equal` is then of the given scheme. */
  choices?: ChoiceSummary;
}

export interface OptimizeResult extends Optimum, Stamp {
  sequence: SequenceSummary;
  settings: ReturnType<typeof conditionsOf> & SearchSettings & { choose?: Choice[] };
  /** Repeats the run. */
  command: string;
  warnings: string[];
}

const SEARCHES = { fast: fastSearch, descent: descentSearch, grid: gridSearch };

/** What a search is told, and how its progress is shown. */
function prepareSearch(lab: Lab, experiment: Experiment, { qpRange, qdRange, step }: SearchSettings, label: string) {
  checkQuantizers(experiment, '--qp-range', ...qpRange);
  checkQuantizers(experiment, '--qd-range', ...qdRange);
  let [done, expected] = [0, 1];
  const show = () => lab.progress(label, done, Math.max(expected, done + 1));
  const space: SearchSpace = {
    ...{
      qpRange,
      qdRange,
      step,
      still: experiment.sequence.frames === 1,
      weakQuantizers: weakQuantizersOf(experiment),
    },
    get concurrency() {
      return 2 * lab.engine.slots;
    },
    onExpected(count) {
      expected = count;
      show();
    },
  };
  const onPoint = (count: number) => {
    done = count;
    show();
  };
  function conclude(
    { curve, equal }: SearchResult<MeasuredPoint>,
    points: MeasuredPoint[],
    encodes: number,
    fitted = curve,
  ): Optimum {
    lab.progress(label, done, done);
    // Against a real camera, quality levels off and QP = QD may turn back; its best points are then the anchor.
    const { overlap: _, ...deltas } = bjontegaard(paretoFront(equal), curve);
    return {
      curve,
      equal,
      ...deltas,
      model: fitCurves([{ curve: fitted, qpRange, qdRange }]),
      encodes,
      evaluations: done,
      points,
    };
  }
  return { space, onPoint, conclude };
}

export async function findOptimum(
  lab: Lab,
  experiment: Experiment,
  settings: SearchSettings,
  label = experiment.sequence.name,
): Promise<Optimum> {
  const { space, onPoint, conclude } = prepareSearch(lab, experiment, settings, label);
  const evaluator = new PointEvaluator(experiment, onPoint);
  const found = await SEARCHES[settings.strategy](evaluator.evaluate, space);
  return conclude(found, evaluator.points, evaluator.encodes);
}

async function findChosenOptimum(
  lab: Lab,
  experiment: Experiment,
  settings: SearchSettings & CodingSettings,
  choose: Choice[],
): Promise<Optimum> {
  const { space: pairs, onPoint, conclude } = prepareSearch(lab, experiment, settings, experiment.sequence.name);
  const space = variantSpace(experiment, pairs, choose);
  const evaluators = new VariantEvaluators(lab, experiment, settings, onPoint);
  const { strategy } = settings;
  const points = byRate(
    await (strategy === 'fast'
      ? variantSearch(evaluators.observe, space)
      : searchEachVariant(SEARCHES[strategy], evaluators, space)),
  );
  const choices = summarizeChoices(points, space);
  const equal = pointsOfVariants(points, [space.given]).filter(({ qp, qd }) => qp === qd);
  return { ...conclude({ curve: envelope(points), equal }, points, evaluators.encodes, choices.fixed), choices };
}

export async function runOptimization(
  lab: Lab,
  source: string,
  sequence: Sequence,
  settings: Settled<typeof optimizeShape>,
) {
  const experiment = await lab.experiment(sequence, settings);
  const { warnings } = await lab.checkCameras(sequence, settings.intraPeriod);

  const choose = choicesOf(settings.choose);
  const summary = summarize(sequence, source);
  const used = {
    ...conditionsOf(experiment, settings),
    ...pick(searchOptions, settings),
    ...(choose.length > 0 && { choose }),
  };
  const result: OptimizeResult = {
    ...stamp('optimize'),
    sequence: summary,
    settings: used,
    command: commandLine(['optimize', summary.source], used),
    warnings,
    ...(await (choose.length
      ? findChosenOptimum(lab, experiment, settings, choose)
      : findOptimum(lab, experiment, settings))),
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
