import type { RatePoint } from '../analysis/bjontegaard.js';
import { envelope } from '../analysis/envelope.js';
import { pchip } from '../analysis/interpolation.js';
import { count, distinct, leastBy, mean } from '../numbers.js';
import { byRate, commonRange, type Evaluator, equalPairs, type Pair, type Point, pairKey, type Range, type Search, type SearchSpace, steps } from './search.js';
import { fitSurface } from './surface.js';

/** The first probes are about this far apart. */
const RUNG_SPACING = 8;
/** A point is worth measuring if it should bring the curve this much closer to the envelope (in log rate) per encode. */
const WORTHWHILE = 0.0002;
/** A new pair of known quantizers is rendered but not encoded, at about this share of an encode's cost. */
const EVALUATION_COST = 0.35;
/** Points measured side by side between two fits. Fixed, so that the result does not depend on the cores. */
const BATCH = 4;
const MAX_QUANTIZERS = 26;
const MAX_EVALUATIONS = 32;

function rungs([low, high]: Range): number[] {
  if (high < low) return [];
  const gaps = Math.min(high - low, Math.max(3, Math.round((high - low) / RUNG_SPACING)));
  return count(gaps + 1).map((i) => Math.round(low + ((high - low) * i) / (gaps || 1)));
}

/** QP = QD on a ladder, and each rung of QP with the QD above it: one encode a rung, and slopes in both directions. */
function firstProbes(space: SearchSpace): Pair[] {
  const common = commonRange(space);
  const ladder = (range: Range) => distinct([...rungs(common), ...range, ...rungs(range).filter((q) => q < common[0] - 3 || q > common[1] + 3)]);
  const [qps, qds] = [ladder(space.qpRange), ladder(space.qdRange)];
  const nearest = (values: number[], to: number) => leastBy(values, (value) => Math.abs(value - to));
  return [
    ...equalPairs(rungs(common)),
    ...[0, 1].map((end) => ({ qp: space.qpRange[end], qd: space.qdRange[end] })),
    ...qps.map((qp) => ({ qp, qd: qds.find((qd) => qd > qp) ?? nearest(qds, qp) })),
    ...qds.map((qd) => ({ qp: nearest(qps, qd), qd })),
  ];
}

/** How far the interpolated envelope of some points lies from `goal`, as a mean of |Δ log rate|. */
function distanceFrom(goal: RatePoint[]): (points: RatePoint[]) => number {
  const interpolate = (points: RatePoint[]) => pchip(points.map(({ psnr }) => psnr), points.map(({ kbps }) => Math.log(kbps)));
  const [low, high] = [goal[0].psnr, goal[goal.length - 1].psnr];
  const levels = count(64).map((i) => low + ((i + 0.5) / 64) * (high - low));
  const wanted = levels.map(interpolate(goal).at);
  return (points) => {
    const hull = envelope(points);
    if (hull.length < 2) return 1;
    const curve = interpolate(hull);
    // A level of quality that the points do not reach counts as a large miss.
    const reached = (psnr: number) => psnr >= hull[0].psnr && psnr <= hull[hull.length - 1].psnr;
    return mean(levels.map((psnr, i) => (reached(psnr) ? Math.abs(curve.at(psnr) - wanted[i]) : 0.2)));
  };
}

const quantizersOf = (pairs: Pair[]) => new Set(pairs.map(({ qp }) => qp)).size + new Set(pairs.map(({ qd }) => qd)).size;

/** The pairs that, by the model, do most for the curve at the least cost. */
function nextProbes(measured: Point[], space: SearchSpace): Pair[] {
  const predict = fitSurface(measured, space);
  const surface = steps(space.qpRange).flatMap((qp) => steps(space.qdRange).map((qd) => ({ qp, qd, ...predict({ qp, qd }) })));
  const goal = envelope(surface);
  if (goal.length < 2) return [];
  const distance = distanceFrom(goal);
  const done = new Set(measured.map(pairKey));
  const planned = surface.filter((pair) => done.has(pairKey(pair)));
  const nearGoal = surface.filter(({ qp, qd }) => goal.some((best) => Math.abs(best.qp - qp) + Math.abs(best.qd - qd) <= 2));
  const chosen: Pair[] = [];
  while (chosen.length < BATCH && planned.length < MAX_EVALUATIONS) {
    const [now, quantizers] = [distance(planned), quantizersOf(planned)];
    const offers = nearGoal
      .filter((pair) => !planned.includes(pair))
      .map((pair) => ({ pair, encodes: quantizersOf([...planned, pair]) - quantizers }))
      .filter(({ encodes }) => !encodes || quantizers + encodes <= MAX_QUANTIZERS)
      .map(({ pair, encodes }) => ({ pair, worth: (now - distance([...planned, pair])) / (encodes + EVALUATION_COST) }));
    const best = offers.length ? leastBy(offers, ({ worth }) => -worth) : undefined;
    if (!best || !(best.worth > WORTHWHILE)) break;
    planned.push(best.pair);
    chosen.push({ qp: best.pair.qp, qd: best.pair.qd });
  }
  return chosen;
}

/** Probes a few quantizers, models the surface, and measures only where the envelope should lie. */
export const fastSearch: Search = async <P extends Point>(evaluate: Evaluator<P>, space: SearchSpace) => {
  const measured: P[] = [];
  let probes = [...new Map(firstProbes(space).map((pair) => [pairKey(pair), pair])).values()];
  while (probes.length) {
    space.onExpected?.(Math.max(measured.length + probes.length, Math.min(2 * probes.length + measured.length, MAX_EVALUATIONS)));
    measured.push(...(await Promise.all(probes.map((pair) => evaluate(pair)))));
    probes = nextProbes(measured, space);
  }
  return { curve: envelope(measured), equal: byRate(measured.filter(({ qp, qd }) => qp === qd)) };
};
