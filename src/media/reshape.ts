/** Pictures turned by right angles, and stretched or squeezed by two along one side. */

import { clamp, count } from '../numbers.js';
import { halfSize, planeLike, type SamplePlane, type Size } from './picture.js';

export const turnedSize = ({ width, height }: Size, turns: number): Size =>
  turns % 2 ? { width: height, height: width } : { width, height };

/** Clockwise. */
export function turnPlane<P extends SamplePlane>(plane: P, turns: number): P {
  if (!turns) return plane;
  const { width, height, data } = plane;
  const result = planeLike(plane, turnedSize(plane, turns));
  const [first, across, down] = [
    [(height - 1) * width, -width, 1],
    [width * height - 1, -1, -width],
    [width - 1, width, -1],
  ][turns - 1];
  for (let y = 0, i = 0; y < result.height; y++) {
    for (let x = 0, from = first + y * down; x < result.width; x++, from += across) result.data[i++] = data[from];
  }
  return result;
}

/** Catmull-Rom's cubic, in 128ths: at a quarter of a sample, and widened to twice its size around the middle of a pair. */
const QUARTER = [-9, 111, 29, -3];
const PAIR = [-2, -4, 15, 55, 55, 15, -4, -2];

/** For each sample of a line of `to`, the places in one of `from` that it is made of, and their weights. */
function tapsOf(from: number, to: number): { places: Int32Array; weights: Int32Array; taps: number } {
  const each = count(to).map((i) =>
    to < from
      ? { first: 2 * i - 3, weights: PAIR }
      : i % 2
        ? { first: (i >> 1) - 1, weights: QUARTER }
        : { first: (i >> 1) - 2, weights: QUARTER.toReversed() },
  );
  return {
    places: Int32Array.from(each.flatMap(({ first, weights }) => weights.map((_, k) => clamp(first + k, 0, from - 1)))),
    weights: Int32Array.from(each.flatMap(({ weights }) => weights)),
    taps: each[0].weights.length,
  };
}

/** To a size that is the same, or about double or half along one side. The picture's edges stay where they are. */
function resizePlane<P extends SamplePlane>(plane: P, size: Size, bits: number): P {
  const across = plane.width !== size.width;
  if (!across && plane.height === size.height) return plane;
  const { places, weights, taps } = across ? tapsOf(plane.width, size.width) : tapsOf(plane.height, size.height);
  const [{ data, width }, step] = [plane, across ? 1 : plane.width];
  const [result, top] = [planeLike(plane, size), 2 ** bits - 1];
  for (let y = 0, i = 0; y < size.height; y++) {
    for (let x = 0; x < size.width; x++) {
      const line = across ? y * width : x;
      let total = 64;
      for (let k = taps * (across ? x : y), end = k + taps; k < end; k++)
        total += weights[k] * data[line + step * places[k]];
      result.data[i++] = clamp(total >> 7, 0, top);
    }
  }
  return result;
}

export function resizePicture<P extends SamplePlane>(picture: P[], size: Size, bits = 8): P[] {
  return picture.map((plane, i) => resizePlane(plane, i ? halfSize(size) : size, bits));
}
