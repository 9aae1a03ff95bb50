/** Searches that choose resolutions, offsets and the filter too. */

import { isDeepStrictEqual } from 'node:util';
import type { Search, SearchSpace } from '../allocate/search.js';
import type { VariantSpace } from '../allocate/variant-search.js';
import { closeEnough, FURTHER_BUDGET, otherFilters } from '../allocate/variant-search.js';
import type { Observation } from '../allocate/variant-surface.js';
import {
  CHOICES,
  type Choice,
  furtherChanges,
  pointsWithin,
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
import { capabilitiesOf } from '../codec/capabilities.js';
import { InputError } from '../errors.js';
import { PointEvaluator } from '../measure/evaluator.js';
import type { MeasuredPoint, Measurement } from '../measure/measurement.js';
import type { RigJudge } from '../measure/rig-judge.js';
import type { StreamGraph } from '../multiview/graph.js';
import { graphOf } from '../multiview/graph.js';
import { codedIdsOf } from '../multiview/mvd-header.js';
import { componentsOf, partOf } from '../multiview/scheme.js';
import { count, mean, sum } from '../numbers.js';
import { requireDepth } from '../sequence/sequence.js';
import { KINDS, nameOf } from '../stages/kinds.js';
import type { CodingSettings, Lab } from './lab.js';
import type { choiceOptions, Settled } from './options.js';

export type ChosenPoint = MeasuredPoint & Variant;

/** What freeing one more choice saves. */
export interface ChoiceGain {
  choice: Choice | 'views';
  /** Percent, against the best measured points with only the choices before it free. */
  bdRate: number | null;
}

export interface ChoiceSummary<P = MeasuredPoint> {
  /** Percent of the curve against the best points of the given scheme. */
  bdRate: number | null;
  gains: ChoiceGain[];
  /** The best points of the given scheme. */
  fixed: P[];
}

/** `all` has these only for views with depth on our own codecs. Elsewhere they are searched if they are named. */
const RARER: Choice[] = ['dependent-offset', 'filter'];

/** In their own order, whatever order they were named in. */
const choicesOf = (names: readonly string[] = [], withRarer = false): Choice[] =>
  (Object.keys(CHOICES) as Choice[]).filter(
    (choice) => names.includes(choice) || (names.includes('all') && (withRarer || !RARER.includes(choice))),
  );

/** In dB: how far a choice may put views without depth apart, unless the user names the choices. */
export const USUAL_EYE_GAP = 0.7;

export type Freedom = Pick<VariantSpace, 'choices' | 'maxGap'>;

/** What a search may choose. Without depth there is no QD to search, so by default all else is free. */
export function freedomOf(lab: Lab, given: RigJudge, { choose, eyeGap }: Settled<typeof choiceOptions>): Freedom {
  const { views, sequence, header, conditions } = given;
  if (conditions.movie && choose?.includes('filter'))
    throw new InputError('--choose filter: no player of spatial video runs a filter; write a .mvd file');
  // What --per-view fixes for every view that a choice would move is not free.
  const isFree = (choice: Choice) => {
    if (choice === 'filter') return true;
    const [one, other] = [1, 2].map((value) => {
      const { viewOffset, ...scheme } = { ...given.conditions.scheme, viewOffset: 0, [CHOICES[choice]]: value };
      return graphOf(scheme, codedIdsOf(header), header.withDepth, viewOffset);
    });
    const free = views.length < 2 || !isDeepStrictEqual(one, other);
    if (!free && choose) lab.notice(`--per-view leaves no ${choice} to choose`);
    return free;
  };
  if (header.withDepth)
    return { choices: choicesOf(choose, Boolean(capabilitiesOf(conditions.codec.name).multiview)).filter(isFree) };
  if (choose?.includes('dependent-offset'))
    throw new InputError(
      `--choose dependent-offset: ${sequence.name} has no depth, so choose view-offset, which is then the same`,
    );
  if (choose?.includes('depth-scale')) requireDepth(sequence, '--choose depth-scale');
  if (choose && views.length < 2) lab.notice(`${sequence.name} has one view, so --choose does nothing`);
  const choices = choicesOf(choose ?? ['all']).filter((choice) => choice !== 'depth-scale' && views.length > 1);
  return { choices: choices.filter(isFree), maxGap: eyeGap ?? (choose ? undefined : USUAL_EYE_GAP) };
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

/** The variant that an experiment has, as a search with these choices knows it. */
export function variantIn({ conditions: { scheme, viewOffset } }: RigJudge, choices: Choice[]): Variant {
  return variantOf({
    ...{ ...scheme, viewOffset },
    dependentOffset: choices.includes('dependent-offset') ? (scheme.dependentOffset ?? 0) : undefined,
    filter: choices.includes('filter') ? nameOf(scheme.filter ?? KINDS.filter.usual) : undefined,
  });
}

export function variantSpace(experiment: RigJudge, space: SearchSpace, freedom: Freedom): VariantSpace {
  const { scheme, maxQp } = experiment.conditions;
  const { withDepth } = experiment.header;
  const rig = { views: experiment.views.length, withDepth, interView: scheme.interView, maxQp };
  const filters = freedom.choices.includes('filter') ? experiment.engine.stages.names('filter') : [];
  return Object.assign(space, { given: variantIn(experiment, freedom.choices), ...freedom, filters, rig });
}

/**
 * One search for each usual variant, then for further values within their budget, and then for the winners with each
 * other filter. Gives every measured point.
 */
export async function searchEachVariant(
  search: Search,
  evaluators: VariantEvaluators,
  space: VariantSpace,
): Promise<ChosenPoint[]> {
  const points = new Map<string, ChosenPoint>();
  /** The encodes that each search added. */
  const costs: number[] = [];
  async function searchOne(variant: Variant): Promise<void> {
    const [before, encodes] = [points.size, evaluators.encodes];
    const evaluate = async (pair: Pair) => {
      const { point } = await evaluators.observe({ qp: pair.qp, qd: pair.qd, ...variant });
      points.set(settingKey(point), point);
      return point;
    };
    await search(evaluate, { ...space, onExpected: (expected) => space.onExpected?.(before + expected) });
    costs.push(evaluators.encodes - encodes);
  }
  for (const variant of variantsOf(space.given, space.choices, valuesFor(space))) await searchOne(variant);
  const budget = FURTHER_BUDGET * evaluators.encodes - Math.max(...costs.slice(1));
  const best = () => envelope([...points.values()].filter(closeEnough([...points.values()], space)));
  const different = (variants: Variant[]) => new Map(variants.map((own) => [variantKey(own), variantOf(own)])).values();
  const curve = best();
  const wins = (variant: Variant) => pointsWithin(curve, variant, []).length;
  const further = curve
    .toSorted((a, b) => wins(b) - wins(a))
    .flatMap((point) => furtherChanges(space.given, space.choices).map((change) => variantOf({ ...point, ...change })));
  for (const variant of different(further)) if (evaluators.encodes <= budget) await searchOne(variant);
  const filtered = best().flatMap((point) => otherFilters(space).map((filter) => ({ ...point, filter })));
  for (const variant of different(filtered)) await searchOne(variant);
  return [...points.values()];
}

export function summarizeChoices(points: ChosenPoint[], { given, choices }: VariantSpace): ChoiceSummary {
  const curves = count(choices.length + 1).map((free) => envelope(pointsWithin(points, given, choices.slice(0, free))));
  return {
    bdRate: bjontegaard(curves[0], curves[choices.length]).bdRate,
    gains: choices.map((choice, i) => ({ choice, bdRate: bjontegaard(curves[i], curves[i + 1]).bdRate })),
    fixed: curves[0],
  };
}
