/** Cameras that do not fit the depth spoil every figure and raise no error, so they are tried on real pictures. */
import { type Camera, inverseDepth } from '../geometry/camera.js';
import type { Plane } from '../media/picture.js';
import { count, leastBy } from '../numbers.js';
import type { Reference } from './reference.js';
import { comparePsnr, moreMatches, overlapOf, WarpProbe } from './warp-probe.js';

/** What else the stored depth might be. */
export interface DepthDoubts {
  /** For deep depth of no stated kind: the stored values of levels 0 and 255. */
  storedRange?: [number, number];
  /** It came as video that may have limited range. */
  mayBeLimited?: boolean;
  /** If the depth came as distance: its `depthUnit`. */
  unit?: number;
  /** The cameras do not stand in a row. */
  isScattered?: boolean;
}

export interface Verdict {
  warning?: string;
}

/** In dB: what a sound warp gains at the least, and what a different geometry must gain to be believed. */
const MARGIN = 0.5;
const LEAST_GAIN = 0.8;
/** Above this, a warp is as good as it gets. */
const PERFECT = 45;
/** In dB over no warp: what a geometry must gain where the stated one has nothing to compare with. */
const CLEAR_GAIN = 3;
/** A warp that matches this share of samples more than no warp is sound, whatever its errors elsewhere. */
const CLEARLY_MORE = 0.15;
/** Cameras whose far background overlaps by this share ought to have something in common. */
const SHARED_VIEW = 0.5;
/** Multiples of the stated disparity, and the share of samples by which the stated one must match more than each. */
const BESIDE = [0.8, 0.9, 1.1, 1.25];
const LEAST_LEAD = 0.005;
const LEVELS = count(256);

interface Rival {
  /** 1/z for each level. */
  inverses: number[];
  cause: string;
}

const DISTANCE = 'if the samples are distance: if so, add "depthKind": "distance" and a "depthUnit" to the manifest';
const NOT_DISTANCE =
  'if the samples are not distance but its inverse: if so, state "depthKind": "disparity" or "inverse"';
const LIMITED = 'if depth has limited range, from 16 to 235: if so, add "depthRange": "limited" to the manifest';

/** The usual units: powers of ten, and for depth sensors also 1/5000 and 1/256. */
function usualUnit(unit: number): number {
  const usual = [10 ** Math.round(Math.log10(unit)), 1 / 5000, 1 / 256].find(
    (known) => Math.abs(Math.log(unit / known)) < 0.1,
  );
  return Number((usual ?? unit).toPrecision(usual ? 6 : 2));
}

function scaleCause(factor: number, unit?: number): string {
  const advice = unit
    ? `the unit of depth or of position is wrong; try "depthUnit": ${usualUnit(unit / factor)}`
    : 'check the depth range (zNear, zFar), the focal length and the units of position';
  return `with ${usualUnit(factor)} times the disparity: ${advice}`;
}

function usualMistakes(camera: Camera, unit?: number): Rival[] {
  const stated = LEVELS.map((level) => inverseDepth(camera, level));
  const scaled = (factor: number) => stated.map((inverse) => factor * inverse);
  const linear = LEVELS.map((level) => 1 / (camera.zNear + (level / 255) * (camera.zFar - camera.zNear)));
  return [
    {
      inverses: scaled(-1),
      cause: 'with the baseline reversed: the views are in the wrong order, or position or depth has the wrong sign',
    },
    {
      inverses: stated.toReversed(),
      cause: 'with depth inverted: zNear and zFar are swapped, or the depth map has near as dark',
    },
    ...[0.1, 0.25, 0.5, 0.7, 1.4, 2, 4, 10].map((factor) => ({
      inverses: scaled(factor),
      cause: scaleCause(factor, unit),
    })),
    ...[linear, linear.toReversed()].map((inverses) => ({
      inverses,
      cause: 'if the levels are linear in distance: they must be linear in its inverse',
    })),
  ];
}

/** The multiple of `shape` that fits best. It is searched for by the disparity that it gives the middle sample. */
function bestMultiple(probe: WarpProbe, shape: number[], gain: (inverses: number[]) => number) {
  const factorFor = (disparity: number) => disparity / (probe.disparityScale * shape[probe.middleLevel()]);
  const scaled = (factor: number) => shape.map((value) => factor * value);
  const best = (factors: number[]) => leastBy(factors, (factor) => -gain(scaled(factor)));
  const first = factorFor(1);
  const coarse = best(count(48).map((i) => first * 1.15 ** i));
  const factor = best(count(15).map((i) => coarse * 1.02 ** (i - 7)));
  return { factor, inverses: scaled(factor) };
}

const reciprocals = (values: number[]) => values.map((value) => (value > 0 ? 1 / value : 0));

/** A scale nearer to 1 than this is a matter of calibration, and no mistake. */
const LEAST_MISTAKE = 1.35;

/** Of rivals that do about as well, the first is the likeliest. */
function rivalsOf(
  probe: WarpProbe,
  camera: Camera,
  doubts: DepthDoubts,
  gain: (inverses: number[]) => number,
): Rival[] {
  const { storedRange: [far, near] = [], mayBeLimited, unit } = doubts;
  const stated = LEVELS.map((level) => inverseDepth(camera, level));
  const rescaled = bestMultiple(probe, stated, gain);
  return [
    far !== undefined &&
      near !== undefined && {
        ...bestMultiple(probe, reciprocals(LEVELS.map((level) => far + (level / 255) * (near - far))), gain),
        cause: DISTANCE,
      },
    mayBeLimited && {
      inverses: LEVELS.map((level) => inverseDepth(camera, ((level - 16) * 255) / 219)),
      cause: LIMITED,
    },
    ...usualMistakes(camera, unit),
    Math.abs(Math.log(rescaled.factor)) > Math.log(LEAST_MISTAKE) && {
      ...rescaled,
      cause: scaleCause(rescaled.factor, unit),
    },
    unit !== undefined && { ...bestMultiple(probe, reciprocals(stated), gain), cause: NOT_DISTANCE },
  ].flatMap((rival) => rival || []);
}

const db = (value: number) => `${value.toFixed(1)} dB`;

/** Gives how much the warp gains over no warp, in dB, and a function that looks for a better geometry. */
export function tryWarp(
  reference: Reference,
  camera: Camera,
  truth: Plane,
  doubts: DepthDoubts,
): { psnr: number; gain: number; judge(): Verdict } {
  const probe = new WarpProbe(reference, camera, truth);
  const stated = probe.visibleErrors(LEVELS.map((level) => inverseDepth(reference.camera, level)));
  const still = probe.unwarped();
  const figures = comparePsnr(stated, still);
  const [psnr, unwarped] = figures ?? [PERFECT, 0];

  /** The rival that gains most over `errors`. What no view of the reference shows can hide a sample too, so it must also match more. */
  function bestRival(errors: Float32Array) {
    const gainOf = (inverses: number[]) => {
      const other = probe.errors(inverses);
      const [own, rival] = comparePsnr(errors, other) ?? [];
      return rival !== undefined && moreMatches(errors, other) > 0 ? rival - Number(own) : Number.NEGATIVE_INFINITY;
    };
    const rivals = rivalsOf(probe, reference.camera, doubts, gainOf).map((rival) => ({
      ...rival,
      gain: gainOf(rival.inverses),
    }));
    const most = Math.max(...rivals.map(({ gain }) => gain));
    return (
      rivals.find(({ gain, cause }) => gain >= most - (cause === DISTANCE || cause === LIMITED ? MARGIN : 0)) ??
      rivals[0]
    );
  }

  function judgeWithoutOverlap(): Verdict {
    const best = bestRival(still);
    const lead = 'the warp leaves the picture';
    if (best.gain > CLEAR_GAIN) return { warning: `${lead}, but gains ${db(best.gain)} ${best.cause}` };
    const alike = overlapOf(probe.errors(LEVELS.map(() => 0))) > SHARED_VIEW;
    return alike ? { warning: `${lead}; check the units of depth and of position` } : {};
  }

  /**
   * Cameras around a scene hide much from each other, so a wrong geometry may win on the mean error by chance. But only
   * the right one matches more samples than those just beside it.
   */
  function isSharpest(): boolean {
    const scaled = (factor: number) =>
      probe.errors(LEVELS.map((level) => factor * inverseDepth(reference.camera, level)));
    const own = scaled(1);
    return BESIDE.every((factor) => moreMatches(scaled(factor), own) > LEAST_LEAD);
  }

  function judge(): Verdict {
    if (!figures) return judgeWithoutOverlap();
    if (doubts.isScattered && isSharpest()) return {};
    const best = bestRival(stated);
    if (psnr + best.gain > Math.max(psnr, unwarped) + LEAST_GAIN)
      return { warning: `the warp gives ${db(psnr)}, but ${db(psnr + best.gain)} ${best.cause}` };
    if (psnr <= unwarped + MARGIN && psnr < PERFECT && moreMatches(still, stated) < CLEARLY_MORE)
      return {
        warning: `the warp gives ${db(psnr)}, no better than ${db(unwarped)} without; check the order of the views, their depth files and the depth range`,
      };
    return {};
  }
  return { psnr, gain: psnr - unwarped, judge };
}
