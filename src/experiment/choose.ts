/** Searches that choose resolutions and the view offset too. */

import type { Search, SearchSpace } from '../allocate/search.js';
import type { VariantSpace } from '../allocate/variant-search.js';
import type { Observation } from '../allocate/variant-surface.js';
import {
  CHOICES,
  type Choice,
  type Setting,
  settingKey,
  type Variant,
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
import { COMPONENTS } from '../media/picture.js';
import type { StreamGraph } from '../multiview/graph.js';
import { partOf } from '../multiview/scheme.js';
import { count, mean, sum } from '../numbers.js';
import type { CodingSettings, Lab } from './lab.js';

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

function observe(point: ChosenPoint, { views }: Measurement, graph: StreamGraph): Observation<MeasuredPoint> {
  const base = views[graph.base];
  const groups = COMPONENTS.flatMap((component) =>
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

export function variantSpace(experiment: RigJudge, space: SearchSpace, choices: Choice[]): VariantSpace {
  const { scheme, viewOffset, maxQp } = experiment.conditions;
  const rig = { views: experiment.views.length, interView: scheme.interView, maxQp };
  return Object.assign(space, { given: variantOf({ ...scheme, viewOffset }), choices, rig });
}

/** One search for each variant. Gives every point that was measured. */
export async function searchEachVariant(
  search: Search,
  evaluators: VariantEvaluators,
  space: VariantSpace,
): Promise<ChosenPoint[]> {
  const points = new Map<string, ChosenPoint>();
  for (const variant of variantsOf(space.given, space.choices)) {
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

export function pointsOfVariants(points: ChosenPoint[], variants: Variant[]): ChosenPoint[] {
  const keys = new Set(variants.map(variantKey));
  return points.filter((point) => keys.has(variantKey(point)));
}

export function summarizeChoices(points: ChosenPoint[], { given, choices }: VariantSpace): ChoiceSummary {
  const curves = count(choices.length + 1).map((free) =>
    envelope(pointsOfVariants(points, variantsOf(given, choices.slice(0, free)))),
  );
  return {
    bdRate: bjontegaard(curves[0], curves[choices.length]).bdRate,
    gains: choices.map((choice, i) => ({ choice, bdRate: bjontegaard(curves[i], curves[i + 1]).bdRate })),
    fixed: curves[0],
  };
}
