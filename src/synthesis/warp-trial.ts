/** Cameras that do not fit the depth spoil every figure and raise no error, so they are tried on real pictures. */
import { type Camera, inverseDepth } from '../geometry/camera.js';
import type { Plane } from '../media/picture.js';
import { count, leastBy } from '../numbers.js';
import type { Reference } from './renderer.js';
import { comparePsnr, WarpProbe } from './warp-probe.js';

/** What else the stored depth might be. */
export interface DepthDoubts {
  /** For deep depth of no stated kind: the stored values of levels 0 and 255. */
  storedRange?: [number, number];
  /** It came as video that may have limited range. */
  mayBeLimited?: boolean;
}

export interface Verdict {
  warning?: string;
}

/** In dB: what a different geometry must gain to be believed, and what a sound warp gains at the least. */
const MARGIN = 0.5;
/** Above this, a warp is as good as it gets. */
const PERFECT = 45;
const LEVELS = count(256);

interface Rival {
  /** 1/z for each level. */
  inverses: number[];
  cause: string;
}

const DISTANCE = 'if the samples are distance: if so, add "depthKind": "distance" and a "depthUnit" to the manifest';
const LIMITED = 'if depth has limited range, from 16 to 235: if so, add "depthRange": "limited" to the manifest';

function usualMistakes(camera: Camera): Rival[] {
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
      cause: `with ${factor} times the disparity: check the depth range (zNear, zFar), the focal length and the units of position`,
    })),
    ...[linear, linear.toReversed()].map((inverses) => ({
      inverses,
      cause: 'if the levels are linear in distance: they must be linear in its inverse',
    })),
  ];
}

/** Distance in some unit. The unit is searched for, by the disparity that it gives the middle sample. */
function asDistance(probe: WarpProbe, [far, near]: number[], gain: (inverses: number[]) => number): Rival {
  const stored = LEVELS.map((level) => far + (level / 255) * (near - far));
  const middle = stored[probe.middleLevel()];
  const inversesFor = (disparity: number) =>
    stored.map((value) => (value > 0 ? (disparity * middle) / (probe.disparityScale * value) : 0));
  const best = (disparities: number[]) => leastBy(disparities, (disparity) => -gain(inversesFor(disparity)));
  const coarse = best(count(48).map((i) => 1.15 ** i));
  return { inverses: inversesFor(best(count(15).map((i) => coarse * 1.02 ** (i - 7)))), cause: DISTANCE };
}

/** Gives how much the warp gains over no warp, in dB, and a function that looks for a better geometry. */
export function tryWarp(
  reference: Reference,
  camera: Camera,
  truth: Plane,
  doubts: DepthDoubts,
): { psnr: number; gain: number; judge(): Verdict } {
  const probe = new WarpProbe(reference, camera, truth);
  const stated = probe.errors(LEVELS.map((level) => inverseDepth(reference.camera, level)));
  const [psnr, unwarped] = comparePsnr(stated, probe.unwarped()) ?? [PERFECT, 0];
  const gainOf = (inverses: number[]) => {
    const [own, other] = comparePsnr(stated, probe.errors(inverses)) ?? [0, Number.NEGATIVE_INFINITY];
    return other - own;
  };

  function judge(): Verdict {
    const { storedRange, mayBeLimited } = doubts;
    const limited = mayBeLimited && {
      inverses: LEVELS.map((level) => inverseDepth(reference.camera, ((level - 16) * 255) / 219)),
      cause: LIMITED,
    };
    // Of rivals that do about as well, the first is the likeliest.
    const rivals = [
      storedRange && asDistance(probe, storedRange, gainOf),
      limited,
      ...usualMistakes(reference.camera),
    ].flatMap((rival) => (rival ? [{ ...rival, gain: gainOf(rival.inverses) }] : []));
    const most = Math.max(...rivals.map(({ gain }) => gain));
    const best =
      rivals.find(({ gain, cause }) => gain >= most - (cause === DISTANCE || cause === LIMITED ? MARGIN : 0)) ??
      rivals[0];
    const db = (value: number) => `${value.toFixed(1)} dB`;
    if (psnr + best.gain > Math.max(psnr, unwarped) + MARGIN)
      return { warning: `the warp gives ${db(psnr)}, but ${db(psnr + best.gain)} ${best.cause}` };
    if (psnr <= unwarped + MARGIN && psnr < PERFECT)
      return {
        warning: `the warp gives ${db(psnr)}, no better than ${db(unwarped)} without; check the order of the views, their depth files and the depth range`,
      };
    return {};
  }
  return { psnr, gain: psnr - unwarped, judge };
}
