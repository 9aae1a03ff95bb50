/** Searches that choose resolutions and the view offset too. */

import type { Search, SearchSpace } from '../allocate/search.js';
import type { VariantSpace } from '../allocate/variant-search.js';
import type { Observation } from '../allocate/variant-surface.js';
import {
  CHOICES,
  type Choice,
  pointsOfVariants,
  type Setting,
  settingKey,
  type Variant,
  valuesFor,
  variantKey,
  variantOf,
  variantsOf,
} from '../allocate/variants.js';
import { bjontegaard } from '../analysis/bjontegaard.js';
import { envelope } from '../analysis/envelope.js';
import type { Pair } from '../analysis/points.js';
import { InputError } from '../errors.js';
import { PointEvaluator } from '../measure/evaluator.js';
import type { MeasuredPoint, Measurement } from '../measure/measurement.js';
import type { RigJudge } from '../measure/rig-judge.js';
import type { StreamGraph } from '../multiview/graph.js';
import { componentsOf, partOf } from '../multiview/scheme.js';
import { count, mean, sum } from '../numbers.js';
import { requireDepth } from '../sequence/sequence.js';
import type { CodingSettings, Lab } from './lab.js';
import type { choiceOptions, Settled } from './options.js';

export type ChosenPoint = MeasuredPoint & Variant;

/** What freeing one more choice saves. */
export interface ChoiceGain {
  choice: Choice;
  /** Percent, against the best measured points with only the choices before it free. */
  bdRate: number | null;
}

export interface ChoiceSummary<P = MeasuredPoint> {
  /** Percent of the curve against the best points of the given scheme. */
  bdRate: number | null;
  gains: ChoiceGain[];
  /** Those best points. */
  fixed: P[];
}

/** In their own order, whatever order they were named in. */
export const choicesOf = (names: readonly string[] = []): Choice[] =>
  (Object.keys(CHOICES) as Choice[]).filter((choice) => names.includes(choice) || names.includes('all'));

/** In dB: how far a choice may put views without depth apart, unless the user names the choices. */
export const USUAL_EYE_GAP = 0.7;

export type Freedom = Pick<VariantSpace, 'choices' | 'maxGap'>;

/** What a search may choose. Without depth there is no QD to search, so by default all else is free. */
export function freedomOf(lab: Lab, given: RigJudge, { choose, eyeGap }: Settled<typeof choiceOptions>): Freedom {
  const { views, sequence, header } = given;
  if (header.withDepth) return { choices: choicesOf(choose) };
  if (choose?.includes('depth-scale')) requireDepth(sequence, '--choose depth-scale');
  if (choose && views.length < 2) lab.notice(`${sequence.name} has one view, so --choose does nothing`);
  const choices = choicesOf(choose ?? ['all']).filter((choice) => choice !== 'depth-scale' && views.length > 1);
  return { choices, maxGap: eyeGap ?? (choose ? undefined : USUAL_EYE_GAP) };
}

function observe(point: ChosenPoint, { views }: Measurement, graph: StreamGraph): Observation<MeasuredPoint> {
  const base = views[graph.base];
  const groups = componentsOf(base.depth !== undefined).flatMap((component) =>
    [[base], views.filter((view) => view !== base)].map((group) => ({
      kbps: sum(group.map((view) => partOf(view, component).kbps)),
      psnr: mean(group.map((view) => partOf(view, component).psnr)),
    })),
  );
  return { point, groups };
}

/** Every variant of one sequence and codec. They share whichever streams they can. */
export class VariantEvaluators {
  private readonly evaluators = new Map<string, Promise<PointEvaluator>>();
  private readonly streams = new Set<string>();
  private done = 0;

  constructor(
    private readonly lab: Lab,
    readonly given: RigJudge,
    private readonly settings: CodingSettings,
    private readonly onPoint: (done: number) => void,
  ) {
    if (given.views.length < 2) throw new InputError('--choose needs two coded views or more; add one to --views');
  }

  readonly observe = async ({ qp, qd, ...rest }: Setting): Promise<Observation<MeasuredPoint>> => {
    const variant = variantOf(rest);
    const opening =
      this.evaluators.get(variantKey(variant)) ??
      this.lab
        .experiment(this.given.sequence, { ...this.settings, ...variant })
        .then((experiment) => new PointEvaluator(experiment, () => this.onPoint(++this.done), this.streams));
    this.evaluators.set(variantKey(variant), opening);
    const evaluator = await opening;
    return observe(
      { ...(await evaluator.evaluate({ qp, qd })), ...variant },
      evaluator.measurementOf({ qp, qd }),
      this.given.graph,
    );
  };

  get encodes(): number {
    return this.streams.size;
  }
}

export function variantSpace(experiment: RigJudge, space: SearchSpace, freedom: Freedom): VariantSpace {
  const { scheme, viewOffset, maxQp } = experiment.conditions;
  const { withDepth } = experiment.header;
  const rig = { views: experiment.views.length, withDepth, interView: scheme.interView, maxQp };
  return Object.assign(space, { given: variantOf({ ...scheme, viewOffset }), ...freedom, rig });
}

/** One search for each variant. Gives every point that was measured. */
export async function searchEachVariant(
  search: Search,
  evaluators: VariantEvaluators,
  space: VariantSpace,
): Promise<ChosenPoint[]> {
  const points = new Map<string, ChosenPoint>();
  for (const variant of variantsOf(space.given, space.choices, valuesFor(space.rig))) {
    const before = points.size;
    const evaluate = async (pair: Pair) => {
      const { point } = await evaluators.observe({ qp: pair.qp, qd: pair.qd, ...variant });
      points.set(settingKey(point), point);
      return point;
    };
    await search(evaluate, { ...space, onExpected: (expected) => space.onExpected?.(before + expected) });
  }
  return [...points.values()];
}

export function summarizeChoices(points: ChosenPoint[], { given, choices, rig }: VariantSpace): ChoiceSummary {
  const curves = count(choices.length + 1).map((free) =>
    envelope(pointsOfVariants(points, variantsOf(given, choices.slice(0, free), valuesFor(rig)))),
  );
  return {
    bdRate: bjontegaard(curves[0], curves[choices.length]).bdRate,
    gains: choices.map((choice, i) => ({ choice, bdRate: bjontegaard(curves[i], curves[i + 1]).bdRate })),
    fixed: curves[0],
  };
}
