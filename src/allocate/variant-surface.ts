/**
 * A model of rate and quality over quantizers and variants. Each group of streams is modelled by itself, so one
 * encode informs every setting that has it. It only says where to measure next.
 */
import type { RatePoint } from '../analysis/bjontegaard.js';
import type { Point } from '../analysis/points.js';
import { count, mean, sum } from '../numbers.js';
import { kriging, leastSquares, nearness } from './regression.js';
import { codedShare, NEPER } from './surface.js';
import { type Rig, type Setting, type StreamGroup, streamGroups, type Variant } from './variants.js';

/** A measured setting, with the total rate and the mean quality of each of its `streamGroups`. */
export interface Observation<P extends Point = Point> {
  point: P & Variant;
  groups: RatePoint[];
}

const MIDDLE_QUANTIZER = 30;
/** How firmly the law of the rendered error keeps to its first guess. */
const PRIOR = 0.02;

function groupKernel(a: StreamGroup, b: StreamGroup): number {
  const trend = 30 + ((a.quantizer - MIDDLE_QUANTIZER) * (b.quantizer - MIDDLE_QUANTIZER) + a.offset * b.offset) / 10;
  const level = nearness(a.quantizer - b.quantizer, 14);
  const smooth = level * (1 + 0.3 * nearness(a.offset - b.offset, 9));
  return (
    (trend + smooth) * (a.scale === b.scale ? 1.3 : 1) +
    0.001 * Number(a.quantizer === b.quantizer && a.scale === b.scale)
  );
}

/** What was measured of a group, or else what its neighbours suggest. */
function fitGroup(groups: StreamGroup[], values: RatePoint[]): (group: StreamGroup) => RatePoint {
  const known = new Map(groups.map(({ id }, i) => [id, values[i]]));
  const places = [...new Map(groups.map((group) => [group.id, group])).values()];
  const smoothed = (value: (point: RatePoint) => number) => {
    const y = places.map(({ id }) => value(known.get(id) as RatePoint));
    const middle = mean(y);
    const rest = kriging(
      places,
      y.map((own) => own - middle),
      groupKernel,
      0.0002,
    );
    return (group: StreamGroup) => middle + rest(group);
  };
  const [logRate, quality] = [smoothed(({ kbps }) => Math.log(kbps)), smoothed(({ psnr }) => psnr)];
  return (group) => {
    if (!known.has(group.id)) known.set(group.id, { kbps: Math.exp(logRate(group)), psnr: quality(group) });
    return known.get(group.id) as RatePoint;
  };
}

type ErrorLaw = (setting: Variant, groups: RatePoint[]) => number;

const scalesKey = ({ depthScale, dependentScale }: Variant) => `${depthScale}/${dependentScale}`;

/** The log of the rendered error, as a floor plus a power of each group's own error. */
function fitErrorLaw(observations: Observation[], y: number[], variants: Variant[]): ErrorLaw {
  const centres = count(4).map((i) => mean(observations.map(({ groups }) => groups[i].psnr)));
  // Unknowns: the floor; a level for each group at each scale; the power of texture; that of depth at each scale.
  const namesOf = ({ depthScale, dependentScale }: Variant) => [
    ['base texture', 'texture power'],
    [`side texture ${dependentScale}`, 'texture power'],
    [`base depth ${depthScale}`, `depth power ${depthScale}`],
    [`side depth ${depthScale}`, `depth power ${depthScale}`],
  ];
  const names = ['floor', ...new Set(variants.flatMap(namesOf).flat())];
  const guesses = { floor: mean(y) - 5, level: mean(y) - Math.log(4), texture: 1, depth: 0.6 };
  const start = names.map((name) => guesses[/^(floor|texture|depth)/.exec(name)?.[0] as 'floor'] ?? guesses.level);
  const placesByScales = new Map(
    variants.map((variant) => [
      scalesKey(variant),
      namesOf(variant).map((pair) => pair.map((name) => names.indexOf(name))),
    ]),
  );
  const evaluate = (unknowns: number[], variant: Variant, groups: RatePoint[], gradient?: number[]) => {
    const all = placesByScales.get(scalesKey(variant)) as number[][];
    const places = (i: number) => all[i];
    const logErrors = groups.map(({ psnr }, i) => NEPER * (centres[i] - psnr));
    const terms = logErrors.map((error, i) => Math.exp(unknowns[places(i)[0]] + unknowns[places(i)[1]] * error));
    const total = Math.exp(unknowns[0]) + sum(terms);
    if (gradient) {
      gradient[0] = Math.exp(unknowns[0]) / total;
      for (const [i, term] of terms.entries()) {
        gradient[places(i)[0]] += term / total;
        gradient[places(i)[1]] += (logErrors[i] * term) / total;
      }
    }
    return Math.log(total);
  };
  const fitted = leastSquares(
    start,
    (unknowns) => [
      ...observations.map(({ point, groups }, i) => y[i] - evaluate(unknowns, point, groups)),
      ...start.map((guess, i) => PRIOR * (guess - unknowns[i])),
    ],
    (unknowns) => [
      ...observations.map(({ point, groups }) => {
        const gradient = start.map(() => 0);
        evaluate(unknowns, point, groups, gradient);
        return gradient;
      }),
      ...start.map((_, i) => start.map((__, k) => (i === k ? PRIOR : 0))),
    ],
  );
  return (setting, groups) => evaluate(fitted, setting, groups);
}

function settingKernel(a: Setting, b: Setting): number {
  const [sameTexture, sameDepth] = [a.dependentScale === b.dependentScale, a.depthScale === b.depthScale].map(Number);
  const ofTexture = (a.dependentOffset ?? 0) - (b.dependentOffset ?? 0);
  const smooth = nearness(Math.hypot(a.qp - b.qp, a.qd - b.qd, a.viewOffset - b.viewOffset, ofTexture), 10);
  return (
    (smooth * (1 + sameTexture) * (1 + sameDepth)) / 4 +
    0.03 * sameDepth * Number(a.qd === b.qd) * (1 + Number(a.viewOffset === b.viewOffset))
  );
}

/** `gap` is in dB, between the base view and the others. */
export type Foreseen = RatePoint & { gap: number };

/** It can be asked about `variants`. `rough` is quick and `fine` also follows what the law misses. */
export function fitVariantSurface(
  observations: Observation[],
  rig: Rig,
  variants: Variant[],
): Record<'rough' | 'fine', (setting: Setting) => Foreseen> {
  const points = observations.map(({ point }) => point);
  const models = observations[0].groups.map((_, i) =>
    fitGroup(
      points.map((point) => streamGroups(point, rig)[i]),
      observations.map(({ groups }) => groups[i]),
    ),
  );
  const headerKbps = points[0].kbps - sum(observations[0].groups.map(({ kbps }) => kbps));
  const groupsOf = (setting: Setting) => streamGroups(setting, rig).map((group, i) => models[i](group));
  const coded = (groups: RatePoint[]) => ({
    kbps: headerKbps + sum(groups.map(({ kbps }) => kbps)),
    psnr: (groups[0].psnr + (rig.views - 1) * groups[1].psnr) / rig.views,
    gap: Math.abs(groups[0].psnr - groups[1].psnr),
  });
  if (!rig.withDepth) {
    const exact = (setting: Setting) => coded(groupsOf(setting));
    return { rough: exact, fine: exact };
  }
  const share = codedShare(points);
  const y = points.map(({ psnr, psnrSynth }) => -NEPER * (share ? psnrSynth : psnr));
  const law = fitErrorLaw(observations, y, [...points, ...variants]);
  const missed = kriging<Setting>(
    points,
    observations.map(({ point, groups }, i) => y[i] - law(point, groups)),
    settingKernel,
    0.003,
  );
  const rough = (setting: Setting) => {
    const groups = groupsOf(setting);
    const { kbps, psnr, gap } = coded(groups);
    return { kbps, gap, psnr: share * psnr - ((1 - share) * law(setting, groups)) / NEPER };
  };
  return {
    rough,
    fine(setting) {
      const { kbps, psnr, gap } = rough(setting);
      return { kbps, gap, psnr: psnr - ((1 - share) * missed(setting)) / NEPER };
    },
  };
}
