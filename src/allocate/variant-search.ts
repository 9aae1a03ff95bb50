/** The fast search over resolutions, offsets and filters together with QP and QD. */

import type { RatePoint } from '../analysis/bjontegaard.js';
import { envelope } from '../analysis/envelope.js';
import { pchip } from '../analysis/interpolation.js';
import { distinctPairs, type Pair, type Point, type Range } from '../analysis/points.js';
import { distinct, leastBy, sum } from '../numbers.js';
import { distanceFrom, fastSearch, firstProbes, MAX_QUANTIZERS } from './fast.js';
import { closeGaps } from './gaps.js';
import type { Search } from './search.js';
import { type SearchSpace, steps } from './search.js';
import { fitVariantSurface, type Observation } from './variant-surface.js';
import {
  CHOICES,
  type Choice,
  FURTHER_VALUES,
  firstOffset,
  furtherChanges,
  pointsOfVariants,
  type Rig,
  type Setting,
  settingKey,
  streamGroups,
  type Variant,
  valuesFor,
  variantKey,
  variantOf,
  variantsOf,
} from './variants.js';

/** Encodes, as a multiple of those of the fast search on the given variant. */
const BUDGET = 3;
/** Of those, what each curve with only some of the choices may take for itself. */
const PARTIAL_SHARE = 0.04;
/** Encodes, as a multiple of the ladder's, when only one rate matters. */
const FOCUSED_BUDGET = 6;
/** A focused search looks this far, as a factor, either side of its rate. */
const FOCUS_WIDTH = 1.3;
/** The further values may take as many encodes again as the usual ones did. */
export const FURTHER_BUDGET = 2;
/** The share of those that is kept for the curves of other filters. */
const FILTER_SHARE = 0.5;
/** The most points that are measured again with another filter, to start its model: along the curve, or at a focus. */
const FILTERED_POINTS = { curve: 48, focus: 12 };
/** The spacing of the quantizers at which a variant is judged worth a closer look. */
const COARSE_STEP = 3;
/** For each view. */
const GAP_ENCODES = 4;
const PROBED_OFFSETS = [4, -4];
/** In log rate: how near the envelope a setting must be by the rough model, and then by the fine one. */
const NEAR = { rough: 0.1, fine: 0.025 };
const MAX_OFFERS = 1200;
const MAX_ROUNDS = 24;
const BATCH = 4;
const WORTHWHILE = 0.00003;

export interface VariantSpace extends SearchSpace {
  given: Variant;
  choices: Choice[];
  /** With the choice `filter`: all that there are. */
  filters?: string[];
  rig: Rig;
  /** In kbit/s. If given, only the curve near this rate is sought. */
  focus?: number;
  /** In dB: how far a choice may put the views apart. */
  maxGap?: number;
}

export const otherFilters = ({ filters = [], given }: VariantSpace): string[] =>
  filters.filter((filter) => filter !== given.filter);

type Gapped = Setting & { gap?: number };

/**
 * Gives a test of whether a point's views lie close enough: within `maxGap`, or as close as the given variant's do at
 * that QP. Between the QPs at which that was measured, the stricter neighbour counts.
 */
export function closeEnough(points: Gapped[], { given, maxGap }: VariantSpace): (point: Gapped) => boolean {
  if (maxGap === undefined) return () => true;
  const own = pointsOfVariants(points, [given]).sort((a, b) => a.qp - b.qp);
  const neighbours = (qp: number) => [own.findLast((point) => point.qp <= qp), own.find((point) => point.qp >= qp)];
  return ({ qp, gap = 0 }) => gap <= maxGap || neighbours(qp).every((point) => gap <= (point?.gap ?? 0));
}

export type VariantEvaluator<P extends Point> = (setting: Setting) => Promise<Observation<P>>;

/** The candidates that need at most `margin` more log rate than their envelope does for their quality, nearest first. */
function nearEnvelope<T extends RatePoint>(candidates: T[], margin: number): T[] {
  const hull = envelope(candidates);
  if (hull.length < 2) return hull;
  const curve = pchip(
    hull.map(({ psnr }) => psnr),
    hull.map(({ kbps }) => Math.log(kbps)),
  );
  return candidates
    .map((candidate) => ({
      candidate,
      excess: Math.log(candidate.kbps) - curve.at(Math.max(candidate.psnr, hull[0].psnr)),
    }))
    .filter(({ excess }) => excess < margin)
    .sort((a, b) => a.excess - b.excess)
    .map(({ candidate }) => candidate);
}

class VariantSearch<P extends Point> {
  private readonly observations = new Map<string, Observation<P>>();
  /** The streams in each group that has been coded. */
  private readonly coded = new Map<string, number>();

  constructor(
    private readonly evaluate: VariantEvaluator<P>,
    private readonly space: VariantSpace,
  ) {}

  get encodes(): number {
    return sum([...this.coded.values()]);
  }

  get points(): (P & Variant)[] {
    // In an order that does not depend on which finished first.
    return [...this.observations.keys()].sort().map((key) => (this.observations.get(key) as Observation<P>).point);
  }

  /** The measured points that may stand on the curve. */
  get candidates(): (P & Variant)[] {
    return this.points.filter(closeEnough(this.points, this.space));
  }

  readonly measure = async (setting: Setting): Promise<P & Variant> => {
    this.claim(setting);
    const observation = await this.evaluate({ qp: setting.qp, qd: setting.qd, ...variantOf(setting) });
    this.observations.set(settingKey(setting), observation);
    return observation.point;
  };

  private claim(setting: Setting): void {
    for (const { id, streams } of streamGroups(setting, this.space.rig)) this.coded.set(id, streams);
  }

  private costOf(setting: Setting): number {
    return sum(streamGroups(setting, this.space.rig).map(({ id, streams }) => (this.coded.has(id) ? 0 : streams)));
  }

  /** Measures those of `settings` that the budget allows, the earlier ones first. */
  async probe(settings: Setting[], budget: number): Promise<void> {
    await Promise.all(
      settings.map((setting) => this.encodes + this.costOf(setting) <= budget && this.measure(setting)),
    );
  }

  /** The variants have one filter, and each filter has a model of its own. */
  private modelFor(variants: Variant[]) {
    const observations = this.points
      .filter(({ filter }) => filter === variants[0].filter)
      .map((point) => this.observations.get(settingKey(point)) as Observation);
    return fitVariantSurface(observations, this.space.rig, variants);
  }

  /** Those of `variants` that, by the model, come near the envelope anywhere. */
  promising(variants: Variant[]): Variant[] {
    const [qps, qds] = [this.space.qpRange, this.space.qdRange].map((range) => steps(range, COARSE_STEP));
    const [model, isClose] = [this.modelFor(variants), closeEnough(this.points, this.space)];
    const estimates = variants
      .flatMap((variant) => qps.flatMap((qp) => qds.map((qd) => ({ qp, qd, ...variant }))))
      .map((setting) => ({ ...setting, ...model.rough(setting) }));
    const near = new Set(
      [...nearEnvelope(estimates.filter(isClose), NEAR.fine), ...envelope(this.candidates)].map(variantKey),
    );
    return variants.filter((variant) => near.has(variantKey(variant)));
  }

  /** The settings that, by the model, bring the curve of `variants` closest to its envelope for the least cost. */
  private nextProbes(variants: Variant[], budget: number): Setting[] {
    const { qpRange, qdRange, rig, focus, weakQuantizers = [] } = this.space;
    const { points } = this;
    const model = this.modelFor(variants);
    const sound = (range: Range) => steps(range).filter((q) => range.includes(q) || !weakQuantizers.includes(q));
    const all = variants.flatMap((variant) =>
      sound(qpRange).flatMap((qp) => sound(qdRange).map((qd) => ({ qp, qd, ...variant }))),
    );
    const isClose = closeEnough(points, this.space);
    const estimates = nearEnvelope(
      all
        .map((setting) => ({ setting, ...model.rough(setting) }))
        .filter(({ setting, gap }) => isClose({ ...setting, gap })),
      NEAR.rough,
    )
      .filter(({ setting }) => !this.observations.has(settingKey(setting)))
      .map(({ setting }) => ({ ...setting, ...model.fine(setting) }));
    let planned: (Setting & RatePoint)[] = envelope(pointsOfVariants(this.candidates, variants));
    let goal = envelope([...planned, ...estimates]);
    if (focus) {
      const [first, last] = [
        goal.findLastIndex(({ kbps }) => kbps < focus / FOCUS_WIDTH),
        goal.findIndex(({ kbps }) => kbps > focus * FOCUS_WIDTH),
      ];
      goal = goal.slice(Math.max(0, first), last < 0 ? undefined : last + 1);
    }
    if (goal.length < 2) return [];
    const distance = distanceFrom(goal);
    const near = nearEnvelope([...planned, ...estimates], NEAR.fine).filter((setting) => !planned.includes(setting));
    const offers = near
      .filter((setting, i) => i < MAX_OFFERS / 2 || (i < 4 * MAX_OFFERS && this.costOf(setting) <= rig.views))
      .slice(0, MAX_OFFERS);
    const chosen: Setting[] = [];
    while (chosen.length < BATCH) {
      const [now, left] = [distance(planned), budget - this.encodes];
      const worths = offers
        .map((setting) => ({ setting, cost: this.costOf(setting) }))
        .filter(({ setting, cost }) => (!cost || cost <= left) && !chosen.includes(setting))
        .map(({ setting, cost }) => ({ setting, worth: (now - distance([...planned, setting])) / (cost + 1) }));
      const best = worths.length ? leastBy(worths, ({ worth }) => -worth) : undefined;
      if (!best || !(best.worth > WORTHWHILE)) break;
      planned = [...planned, best.setting];
      chosen.push(best.setting);
      this.claim(best.setting);
    }
    return chosen;
  }

  async refine(variants: Variant[], budget: number, rounds: number): Promise<void> {
    for (let round = 0; round < rounds; round++) {
      const probes = this.nextProbes(variants, budget);
      if (!probes.length) return;
      this.space.onExpected?.(this.observations.size + 3 * probes.length);
      await Promise.all(probes.map(this.measure));
    }
  }
}

/** Each other scale along the ladder, and the offsets at some of its rungs: enough to start the model. */
function firstVariantProbes(ladder: Pair[], space: VariantSpace): Setting[] {
  const { given, choices } = space;
  const offset = firstOffset(choices);
  const scales = variantsOf(
    given,
    choices.filter((choice) => choice !== offset),
    valuesFor(space),
  );
  const probes = scales.flatMap((variant) => ladder.map((pair) => ({ ...pair, ...variant })));
  if (!offset) return probes;
  const inner = ladder.length > 3 ? [ladder[1], ladder[ladder.length - 2]] : ladder;
  const offsets = inner.flatMap((pair, i) =>
    PROBED_OFFSETS.map((value, k) => ({
      ...pair,
      ...((i + k) % 2 ? scales[scales.length - 1] : given),
      [CHOICES[offset]]: value,
    })),
  );
  return [...probes, ...offsets];
}

const nearestFirst = <P extends Point>(points: P[], kbps: number): P[] =>
  points.toSorted((a, b) => Math.abs(Math.log(a.kbps / kbps)) - Math.abs(Math.log(b.kbps / kbps)));

/** The best points so far at which a further value is tried: a few along the curve, or those around the focus. */
function footholds<P extends Point>(curve: P[], focus?: number): P[] {
  if (focus) return nearestFirst(curve, focus).slice(0, 3);
  return distinct([0.4, 0.1, 0.7, 0.95].map((share) => Math.floor(share * curve.length))).map((i) => curve[i]);
}

/** Refines the curve of one filter, over all values that have been tried with it and promise anything. */
function refineTried<P extends Point>(
  search: VariantSearch<P>,
  space: VariantSpace,
  filter: string | undefined,
  budget: number,
) {
  const points = search.points.filter((point) => point.filter === filter);
  const values = valuesFor(space);
  for (const key of Object.keys(FURTHER_VALUES) as (keyof Variant)[])
    Object.assign(values, { [key]: [...(values[key] ?? []), ...points.map((point) => point[key])] });
  return search.refine(
    search.promising(variantsOf({ ...space.given, filter }, space.choices, values)),
    budget,
    MAX_ROUNDS,
  );
}

/** Tries the further values at the best points so far. */
async function searchFurther<P extends Point>(search: VariantSearch<P>, space: VariantSpace, budget: number) {
  const { given, choices, focus } = space;
  const changes = furtherChanges(given, choices);
  if (!changes.length) return;
  const points = footholds(envelope(search.candidates), focus);
  await search.probe(
    points.flatMap((point) => changes.map((change) => ({ ...point, ...change }))),
    budget,
  );
  await refineTried(search, space, given.filter, budget);
}

/** A filter changes no stream, so measuring the better points again with it takes no encode. */
async function searchFilter<P extends Point>(
  search: VariantSearch<P>,
  space: VariantSpace,
  filter: string,
  budget: number,
) {
  const { given, focus } = space;
  const near = nearEnvelope(
    search.candidates.filter((point) => point.filter === given.filter),
    NEAR.rough,
  );
  // The best point of each pair of ratios goes along, since a filter gains more on some than on others.
  const ofRatios = new Map(near.toReversed().map((point) => [`${point.depthScale}/${point.dependentScale}`, point]));
  const points = focus
    ? nearestFirst(near, focus).slice(0, FILTERED_POINTS.focus)
    : [...new Set([...near.slice(0, FILTERED_POINTS.curve), ...ofRatios.values()])];
  await Promise.all(points.map((point) => search.measure({ ...point, filter })));
  await refineTried(search, space, filter, budget);
}

/** Gives every point that was measured. `searchPairs` finds the curve of the given variant, which starts the model. */
export async function variantSearch<P extends Point>(
  evaluate: VariantEvaluator<P>,
  space: VariantSpace,
  searchPairs: Search = fastSearch,
): Promise<(P & Variant)[]> {
  const { given, choices, focus } = space;
  const search = new VariantSearch(evaluate, space);
  const values = valuesFor(space);
  const usual = choices.filter((choice) => values[CHOICES[choice]]);
  const variants = variantsOf(given, choices, values);
  const searchFixed = (variant: Variant) => searchPairs((pair) => search.measure({ ...pair, ...variant }), space);
  const first = distinctPairs(firstProbes(space));
  if (focus) await Promise.all(first.map((pair) => search.measure({ ...pair, ...given })));
  else await searchFixed(given);
  // On a still the fast search spends more, which is no reason to spend a multiple of that here.
  const budget = Math.max(
    search.encodes,
    (focus ? FOCUSED_BUDGET : BUDGET) * Math.min(search.encodes, MAX_QUANTIZERS * space.rig.views),
  );
  if (variants.length === 2 && !focus) await searchFixed(variants[1]);
  const ladder = [...new Map(first.map((pair) => [pair.qp, pair])).values()].sort((a, b) => a.qp - b.qp);
  await search.probe(firstVariantProbes(ladder, space), budget);
  for (let free = 1; free < usual.length && !focus; free++) {
    await search.refine(
      variantsOf(given, usual.slice(0, free), values),
      Math.min(budget, search.encodes + PARTIAL_SHARE * budget),
      3,
    );
  }
  await search.refine(variants, budget, MAX_ROUNDS);
  // What closing gaps may still take is kept back.
  const [spent, filters] = [search.encodes, otherFilters(space)];
  const left = Math.max(0, (FURTHER_BUDGET - 1) * spent - GAP_ENCODES * space.rig.views);
  const kept = filters.length ? FILTER_SHARE * left : 0;
  await searchFurther(search, space, spent + left - kept);
  for (const [i, filter] of filters.entries())
    await searchFilter(search, space, filter, spent + left - kept * (1 - (i + 1) / filters.length));
  if (!focus)
    await closeGaps(
      () => search.candidates,
      (setting) => search.measure(setting),
      space,
    );
  return search.points;
}
