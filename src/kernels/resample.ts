/**
 * Planes to a smaller size and back, by any ratio. Sample i of reduced texture lies on sample i · ratio of the full
 * plane, or, with a filter of even length, in the middle of the cell that it stands for. Depth always has the latter.
 */

import { InputError } from '../errors.js';
import type { PlaneFormat } from '../media/picture.js';
import { bitsOf, formatOf, halfSize, type Plane, type Size, sizeText } from '../media/picture.js';
import { clamp, count, sum } from '../numbers.js';
import { DOWN_TAPS, liesBetween, normalizeTaps, UP_TAPS } from './filters.js';
import { type Axis, type Prototype, type TapTable, tapTable } from './polyphase.js';
import { HALF, type Ratios, reducedSize } from './scale.js';
import { MAX_KERNEL_BITS, sharedWorkspace, type Workspace } from './workspace.js';

/** The taps are as `normalizeTaps` gives them, and absent for the default filters. */
export interface Resampling {
  scale: Ratios;
  downTaps?: readonly number[];
  upTaps?: readonly number[];
}

const SIDES = ['width', 'height'] as const;
const IDENTITY: Prototype = { taps: [1], centre: 0, spacing: 1 };
const MOST_TABLES = 256;
const tables = new Map<string, TapTable | Int16Array>();

function remembered<T extends TapTable | Int16Array>(key: unknown[], make: () => T): T {
  const text = JSON.stringify(key);
  if (tables.size >= MOST_TABLES) tables.clear();
  if (!tables.has(text)) tables.set(text, make());
  return tables.get(text) as T;
}

/** The default filter is made for halving, and is stretched to other ratios. A user's is applied as it is. */
function lowPass(ratio: number, taps?: readonly number[]): Prototype {
  if (!taps) return { ...lowPass(ratio, DOWN_TAPS), spacing: ratio / 2 };
  return { taps, centre: ((taps.length - 1) >> 1) + (liesBetween(taps) ? 0.5 : 0), spacing: 1 };
}

/** A half-sample filter, together with the whole samples, which it leaves as they are. */
function interpolator(taps = UP_TAPS): Prototype {
  const centre = taps.length - 1;
  const both = count(2 * centre + 1).map((i) => (i === centre ? sum(taps) : i % 2 ? 0 : taps[i / 2]));
  return { taps: both, centre, spacing: 0.5 };
}

/** Where the first reduced sample lies in the full plane. */
const originOf = (ratio: number, { downTaps }: Resampling) => (downTaps && liesBetween(downTaps) ? (ratio - 1) / 2 : 0);

/** What a plane is resampled to. */
function outputOf(plane: Plane, size: Size): PlaneFormat {
  if (bitsOf(plane) <= MAX_KERNEL_BITS) return formatOf(size, plane);
  throw new InputError(`resampling takes up to ${MAX_KERNEL_BITS} bits, not ${plane.bits}`);
}

function filter(plane: Plane, size: Size, axes: Omit<Axis, 'from' | 'to'>[], space: Workspace): Plane {
  const output = outputOf(plane, size);
  const [columns, rows] = SIDES.map((side, i) => {
    const [axis, multiple] = [{ ...axes[i], from: plane[side], to: size[side], bits: output.bits }, i ? 1 : 8];
    return remembered([axis, multiple], () => tapTable(axis, multiple));
  });
  space.reset();
  const [from, to] = [space.putPlane(plane), space.allocatePlane(output)];
  const [across, down] = [columns, rows].map(
    ({ firsts, taps, length }) => [space.put(firsts), space.put(taps), length] as const,
  );
  const sums = space.allocate(4 * Math.max(plane.width + columns.length, rows.length * (size.width + 8)));
  space
    .kernelsFor(output.bits)
    .resample(from, plane.width, to, size.width, size.height, ...across, ...down, columns.shift + rows.shift, sums);
  return space.take(to, output);
}

const untouched = (ratio: number) => ratio === 1 && { origin: 0, step: 1, prototype: IDENTITY };

export function reduceTexture(plane: Plane, size: Size, how: Resampling, space = sharedWorkspace()): Plane {
  const axisOf = (ratio: number) => ({
    origin: originOf(ratio, how),
    step: ratio,
    prototype: lowPass(ratio, how.downTaps),
  });
  return filter(
    plane,
    size,
    how.scale.map((ratio) => untouched(ratio) || axisOf(ratio)),
    space,
  );
}

export function enlargeTexture(plane: Plane, size: Size, how: Resampling, space = sharedWorkspace()): Plane {
  const prototype = interpolator(how.upTaps);
  const axisOf = (ratio: number) => ({ origin: -originOf(ratio, how) / ratio, step: 1 / ratio, prototype });
  return filter(
    plane,
    size,
    how.scale.map((ratio) => untouched(ratio) || axisOf(ratio)),
    space,
  );
}

/**
 * Reads a full plane at the places of the reduced one's samples, with no low-pass filter. `moved` is added to those
 * places, in reduced samples. Between its samples, the plane is interpolated as H.264 does it.
 */
export function decimateTexture(
  plane: Plane,
  size: Size,
  how: Resampling,
  moved = [0, 0],
  space = sharedWorkspace(),
): Plane {
  const prototype = interpolator();
  const axes = how.scale.map((ratio, i) => ({
    origin: originOf(ratio, how) + moved[i] * ratio,
    step: ratio,
    prototype,
  }));
  return filter(plane, size, axes, space);
}

/** For each output sample along one side: two input samples, and for enlarging the second's weight in 16ths. */
type DepthTaps = (i: number, ratio: number) => [first: number, second: number, weight: number];

/** The margin keeps a product that should be whole on its side of the rounding. */
const DEPTH_TAPS: Record<'reduceDepth' | 'enlargeDepth', DepthTaps> = {
  reduceDepth: (i, ratio) => [Math.floor(ratio * (i + 0.25) + 1e-9), Math.ceil(ratio * (i + 0.75) - 1e-9) - 1, 0],
  enlargeDepth(i, ratio) {
    const own = Math.floor((i + 0.5) / ratio + 1e-9);
    const offset = Math.round(16 * ((i + 0.5) / ratio - own - 0.5));
    return [own, own + Math.sign(offset), Math.abs(offset)];
  },
};

const filterDepth =
  (kernel: keyof typeof DEPTH_TAPS) =>
  (plane: Plane, size: Size, { scale }: Resampling, space = sharedWorkspace()): Plane => {
    space.reset();
    const [columns, rows] = SIDES.map((side, axis) => {
      const table = remembered([kernel, plane[side], size[side], scale[axis]], () => {
        const all = count(size[side]).map((i) => DEPTH_TAPS[kernel](i, scale[axis]));
        const places = [0, 1].flatMap((k) => all.map((taps) => clamp(taps[k], 0, plane[side] - 1)));
        // Deep kernels look up a whole vector of places, so what follows the last must be a place too.
        return Int16Array.from([...places, ...all.map(([, , weight]) => weight), ...Array(8).fill(0)]);
      });
      return space.put(table);
    });
    const output = outputOf(plane, size);
    const [to, from] = [space.allocatePlane(output), space.putPlane(plane)];
    space.kernelsFor(output.bits)[kernel](from, plane.width, to, size.width, size.height, columns, rows);
    return space.take(to, output);
  };

export const reduceDepth = filterDepth('reduceDepth');
export const enlargeDepth = filterDepth('enlargeDepth');

function checkHalf(plane: Plane, size: Size): Size {
  const half = halfSize(size);
  if (half.width === plane.width && half.height === plane.height) return size;
  throw new InputError(`a ${sizeText(plane)} plane is not half of ${sizeText(size)}`);
}

/** A new plane with the same type of samples. */
type Like<P extends Plane> = Plane<P['data'] extends Uint8Array ? Uint8Array : P['data']>;

/** Halves a plane of texture, rounding odd sizes up. The taps `[1]` decimate. */
export function downsample<P extends Plane>(plane: P, taps = DOWN_TAPS, space = sharedWorkspace()): Like<P> {
  const how = { scale: HALF, downTaps: normalizeTaps(taps, 'down') };
  return reduceTexture(plane, reducedSize(plane, HALF), how, space) as Like<P>;
}

/** Brings a halved plane of texture back to `size`. */
export function upsample<P extends Plane>(plane: P, size: Size, taps = UP_TAPS, space = sharedWorkspace()): Like<P> {
  const how = { scale: HALF, upTaps: normalizeTaps(taps, 'up') };
  return enlargeTexture(plane, checkHalf(plane, size), how, space) as Like<P>;
}

export function downsampleDepth<P extends Plane>(plane: P, space = sharedWorkspace()): Like<P> {
  return reduceDepth(plane, reducedSize(plane, HALF), { scale: HALF }, space) as Like<P>;
}

export function upsampleDepth<P extends Plane>(plane: P, size: Size, space = sharedWorkspace()): Like<P> {
  return enlargeDepth(plane, checkHalf(plane, size), { scale: HALF }, space) as Like<P>;
}
