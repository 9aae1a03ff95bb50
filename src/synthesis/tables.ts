/** The small tables that tell the kernels about the cameras. */
import {
  baseline,
  type Camera,
  cameraDistance,
  depthScale,
  inverseDepth,
  inverseDepthRange,
  projection,
} from '../geometry/camera.js';
import { clamp } from '../numbers.js';

const LEVELS = Array.from({ length: 256 }, (_, value) => value);

/** nearness = gain / z + offset. */
export interface NearnessScale {
  gain: number;
  offset: number;
}

/**
 * Nearness counts pixels of disparity across the gap, so thresholds mean the same on every rig. A range that
 * would not fit a byte is squeezed. A single reference is taken to be one end of a gap centred on the target.
 */
export function nearnessScale(references: Camera[], target: Camera): NearnessScale {
  const [first, second] = references;
  const gap = second ? cameraDistance(first, second) : 2 * cameraDistance(first, target);
  const ends = references.flatMap(inverseDepthRange);
  const far = Math.min(...ends);
  const gain = Math.min(Math.abs(first.focal[0]) * gap, 254 / (Math.max(...ends) - far));
  return { gain, offset: 1 - gain * far };
}

/** The side (-1 or 1) of a sample on which holes open in the target, or 0 if they open above and below. */
export function holeSide(from: Camera, to: Camera): number {
  const [x, y] = baseline(from, to);
  return Math.abs(x) < Math.abs(y) / 2 ? 0 : x * from.focal[0] > 0 ? -1 : 1;
}

/** The farthest that the rectified path moves a sample: sixteenths of it fit 16 bits. */
export const MAX_SHIFT = 2040;

/** The most bits of depth that deep kernels take. */
export const DEEP_DEPTH_BITS = 15;

/** See `warpRectified`. Undefined if the shifts are too large for it. `bits` are those of depth for a deep kernel. */
export function shiftTable(from: Camera, to: Camera, scale: NearnessScale, bits?: number): Int32Array | undefined {
  const [far, near] = [0, 255].map((value) => inverseDepth(from, value));
  const perInverseDepth = -from.focal[0] * baseline(from, to)[0];
  const farShift = perInverseDepth * far + to.principalPoint[0] - from.principalPoint[0];
  const span = perInverseDepth * (near - far);
  if (Math.abs(farShift) + Math.abs(span) > MAX_SHIFT - 2) return undefined;
  const base = Math.floor(farShift);
  // Ten sixteenths more: two round to the nearest quarter, and eight round that to the nearest sample.
  const offset = Math.round(16 * (farShift - base) + 10);
  const [nearnessFar, nearnessNear] = [far, near].map((inverse) => clamp(scale.gain * inverse + scale.offset, 1, 255));
  // What undoes the kernel's scaling of the greatest level.
  const whole = bits ? 2 ** bits / (2 ** bits - 1) : 0;
  return Int32Array.of(
    bits ? clamp(Math.round(16 * span * whole), -0x7fff, 0x7fff) : Math.round((256 * 16 * span) / 255),
    offset,
    base,
    Math.trunc(bits ? 128 * (nearnessNear - nearnessFar) * whole : (256 * (nearnessNear - nearnessFar)) / 255),
    Math.floor(256 * nearnessFar) + 128,
    bits ? DEEP_DEPTH_BITS - bits : 0,
  );
}

/** See `projectDepth` and `fetchProjected`. */
export function projectionTables(from: Camera, to: Camera, scale: NearnessScale, bits?: number) {
  const { zNear, zFar, depthAxis, position } = from;
  return {
    levels: bits
      ? Float32Array.of(1 / zFar, (1 / zNear - 1 / zFar) / (2 ** bits - 1), depthAxis === 'world' ? position[2] : 0)
      : Float32Array.from(LEVELS, (value) => inverseDepth(from, value)),
    forward: Float32Array.of(...projection(from, to).flat(), ...depthScale(from), 0),
    backward: Float32Array.of(...projection(to, from).flat(), scale.gain, scale.offset, 0, 0),
  };
}

/** See `blend`: the nearer camera counts for more, and so does the reference that is farther from a hole. */
export function blendWeights([first, second]: Camera[], target: Camera): Uint8Array {
  const [near, far] = [cameraDistance(first, target), cameraDistance(second ?? first, target)];
  const share = near + far > 0 ? far / (near + far) : 0.5;
  return Uint8Array.from({ length: 16 }, (_, i) => {
    const [a, b] = [share * ((i >> 2) + 1), (1 - share) * ((i & 3) + 1)];
    return Math.round((64 * a) / (a + b));
  });
}

/** See `spreadBackground`: the further into a hole, the less its row's end tells. */
export const HOLE_SHARES = Uint8Array.from({ length: 16 }, (_, mark) => Math.round((64 * mark) / (mark + 1.5)));
