import { descentSearch } from '../allocate/descent.js';
import { fastSearch } from '../allocate/fast.js';
import { gridSearch } from '../allocate/grid.js';
import type { Search, SearchSpace } from '../allocate/search.js';
import { steps } from '../allocate/search.js';
import { closeEnough, variantSearch } from '../allocate/variant-search.js';
import type { Choice } from '../allocate/variants.js';
import { pointsOfVariants } from '../allocate/variants.js';
import { bjontegaard } from '../analysis/bjontegaard.js';
import { bridgedEnvelope, paretoFront } from '../analysis/envelope.js';
import { fitCurves } from '../analysis/line-fit.js';
import { byRate, type Pair } from '../analysis/points.js';
import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import { NO_QD, PointEvaluator, reportedPoint } from '../measure/evaluator.js';
import type { AnyPoint, MeasuredPoint } from '../measure/measurement.js';
import type { RigJudge } from '../measure/rig-judge.js';
import { definedOnly } from '../objects.js';
import { hasDepth, requireDepth, type Sequence } from '../sequence/sequence.js';
import type { Freedom } from './choose.js';
import {
  type ChoiceSummary,
  freedomOf,
  searchEachVariant,
  summarizeChoices,
  VariantEvaluators,
  variantSpace,
} from './choose.js';
import { bestOverViews, experimentsByViews } from './choose-views.js';
import { type CodingSettings, checkQuantizers, type Lab, weakQuantizersOf } from './lab.js';
import type { Optimum } from './optimum.js';
import { choiceOptions, experimentOptions, type Given, pick, type Settled, searchOptions, text } from './options.js';
import { commandLine, conditionsOf, type SequenceSummary, type Stamp, stamp, summarize } from './record.js';
import { noticeIdleOptions } from './scheme-settings.js';

export const optimizeShape = {
  ...experimentOptions,
  ...searchOptions,
  ...choiceOptions,
  /** A folder for `result.json`, `points.csv` and `report.html`. */ out: text.optional(),
};
export type OptimizeOptions = Given<typeof optimizeShape>;
export type SearchSettings = Settled<typeof searchOptions>;

export interface Optimized<P = MeasuredPoint> extends Optimum<P>, Stamp {
  sequence: SequenceSummary;
  settings: ReturnType<typeof conditionsOf> & SearchSettings & { choose?: (Choice | 'views')[]; eyeGap?: number };
  /** Repeats the run. */
  command: string;
  warnings: string[];
}

const SEARCHES = { fast: fastSearch, descent: descentSearch, grid: gridSearch };

/** Without depth, `step` spaces the QPs under every strategy. */
const searchOf = ({ header }: RigJudge, { strategy, step }: SearchSettings): Search =>
  SEARCHES[!header.withDepth && step > 1 ? 'grid' : strategy];

/** The quantizers that a search may take. */
export function quantizerSpace(experiment: RigJudge, { qpRange, qdRange, step = 1 }: SearchSpace): SearchSpace {
  const weakQuantizers = weakQuantizersOf(experiment);
  if (experiment.header.withDepth) return { qpRange, qdRange, step, weakQuantizers };
  const skipped = steps(qpRange).filter((qp) => !steps(qpRange, step).includes(qp));
  return { qpRange, qdRange: [NO_QD, NO_QD], step, weakQuantizers: step > 1 ? skipped : weakQuantizers };
}

/** What a search is told, and how its progress is shown. */
function prepareSearch(lab: Lab, experiment: RigJudge, settings: SearchSettings, label: string) {
  const { withDepth } = experiment.header;
  const quantizers = quantizerSpace(experiment, settings);
  const { qpRange, qdRange } = quantizers;
  checkQuantizers(experiment, '--qp-range', ...qpRange);
  checkQuantizers(experiment, '--qd-range', ...qdRange);
  let [done, expected] = [0, 1];
  const show = () => lab.progress(label, done, Math.max(expected, done + 1));
  const space: SearchSpace = {
    ...quantizers,
    still: experiment.sequence.frames === 1,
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
  /** `given` are the points of the given scheme. */
  function conclude(
    found: Record<'curve' | 'given' | 'points', MeasuredPoint[]>,
    encodes: number,
    choices?: ChoiceSummary,
  ): Optimum<AnyPoint> {
    lab.progress(label, done, done);
    const equal = found.given.filter(({ qp, qd }) => qp === qd || !withDepth).map(reportedPoint);
    const curve = found.curve.map(reportedPoint);
    // Against a real camera, quality levels off and QP = QD may turn back; its best points are then the anchor.
    const { overlap: _, ...deltas } = bjontegaard(paretoFront(equal), curve);
    return {
      ...{ curve, equal, ...deltas },
      model: withDepth ? fitCurves([{ curve: choices?.fixed ?? found.curve, qpRange, qdRange }]) : null,
      ...{ encodes, evaluations: done, points: found.points.map(reportedPoint) },
      ...(choices && { choices: { ...choices, fixed: choices.fixed.map(reportedPoint) } }),
    };
  }
  return { space, onPoint, conclude };
}

/** The best quantizers of one scheme. */
export async function findCurve(
  lab: Lab,
  experiment: RigJudge,
  settings: SearchSettings,
  label = experiment.sequence.name,
): Promise<Optimum<AnyPoint>> {
  const { space, onPoint, conclude } = prepareSearch(lab, experiment, settings, label);
  const evaluator = new PointEvaluator(experiment, onPoint);
  const { curve, equal } = await searchOf(experiment, settings)(evaluator.evaluate, space);
  const { points, encodes } = evaluator;
  return conclude({ curve, given: experiment.header.withDepth ? equal : points, points }, encodes);
}

/** `findCurve` for a caller that needs a QD in every point. */
export function findOptimum(...args: Parameters<typeof findCurve>): Promise<Optimum> {
  requireDepth(args[1].sequence, 'the search for QD');
  return findCurve(...args) as Promise<Optimum>;
}

async function findChosenCurve(
  lab: Lab,
  experiment: RigJudge,
  settings: SearchSettings & CodingSettings,
  freedom: Freedom,
): Promise<Optimum<AnyPoint>> {
  const { space: pairs, onPoint, conclude } = prepareSearch(lab, experiment, settings, experiment.sequence.name);
  const space = variantSpace(experiment, pairs, freedom);
  const evaluators = new VariantEvaluators(lab, experiment, settings, onPoint);
  const search = searchOf(experiment, settings);
  // With one quantizer to walk along, a descent for each variant would be the whole grid.
  const isExhaustive = settings.strategy === 'grid' || (settings.strategy === 'descent' && space.rig.withDepth);
  const points = byRate(
    await (isExhaustive
      ? searchEachVariant(search, evaluators, space)
      : variantSearch(evaluators.observe, space, search)),
  );
  const candidates = points.filter(closeEnough(points, space));
  return conclude(
    { curve: bridgedEnvelope(candidates), given: pointsOfVariants(points, [space.given]), points },
    evaluators.encodes,
    summarizeChoices(candidates, space),
  );
}

export async function runOptimization(
  lab: Lab,
  source: string,
  sequence: Sequence,
  settings: Settled<typeof optimizeShape>,
): Promise<Optimized<AnyPoint>> {
  const { choose, eyeGap } = settings;
  const withDepth = sequence.views.some(hasDepth);
  if (withDepth && eyeGap !== undefined) throw new InputError('--eye-gap is for views without depth');
  if (!withDepth && String(settings.qdRange) !== String(searchOptions.qdRange.parse(undefined)))
    lab.notice(`${sequence.name} has no depth, so --qd-range does nothing`);
  const experiment = await lab.experiment(sequence, settings);
  const freedom = freedomOf(lab, experiment, settings);
  if (!freedom.choices.includes('dependent-scale'))
    noticeIdleOptions(settings, [experiment.graph], (text) => lab.notice(text));
  const { warnings } = await lab.checkCameras(sequence, settings.intraPeriod);
  const summary = summarize(sequence, source);
  const chosen = [...freedom.choices, ...(choose?.includes('views') ? (['views'] as const) : [])];
  const used = {
    ...conditionsOf(experiment, settings),
    ...pick(searchOptions, settings),
    ...definedOnly({ choose: choose && chosen.length ? chosen : undefined, eyeGap }),
  };
  const search = (own: RigJudge) =>
    freedom.choices.length ? findChosenCurve(lab, own, settings, freedom) : findCurve(lab, own, settings);
  const optimum = choose?.includes('views')
    ? bestOverViews(
        await mapLimited(await experimentsByViews(lab, sequence, experiment, settings), 1, async (own) => ({
          omit: own.omit,
          ...(await search(own.experiment)),
        })),
      )
    : await search(experiment);
  const command = commandLine(['optimize', summary.source], used);
  return { ...stamp('optimize'), sequence: summary, settings: used, command, warnings, ...optimum };
}

/** Without depth, a pair's QD counts for nothing; `reportedPoint` takes it out. */
export async function measurePairs(
  lab: Lab,
  experiment: RigJudge,
  pairs: Pair[],
  label: string,
): Promise<MeasuredPoint[]> {
  const evaluator = new PointEvaluator(experiment, (done) => lab.progress(label, done, pairs.length));
  await Promise.all(
    pairs.map(({ qp, qd }) => evaluator.evaluate({ qp, qd: experiment.header.withDepth ? qd : NO_QD })),
  );
  return evaluator.points;
}
