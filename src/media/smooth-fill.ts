/** Fills the unknown samples of depth so that they cost an encoder little. */

import { clamp, count } from '../numbers.js';
import type { Plane, Size } from './picture.js';
import { halfSize, newPlane } from './picture.js';

/** Means of the known samples in cells of 2×2, or NaN where a cell has none. */
function halved(values: Float32Array, { width, height }: Size): Float32Array {
  const half = halfSize({ width, height });
  const [sums, counts] = count(2).map(() => new Float32Array(half.width * half.height));
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      if (Number.isNaN(values[i])) continue;
      sums[(y >> 1) * half.width + (x >> 1)] += values[i];
      counts[(y >> 1) * half.width + (x >> 1)]++;
    }
  }
  for (let i = 0; i < sums.length; i++) sums[i] /= counts[i];
  return sums;
}

/** Each hole takes what is interpolated from the picture at half the size, which is filled in the same way. */
function fill(values: Float32Array, size: Size): void {
  const { width, height } = size;
  if (width * height === 1) {
    values[0] ||= 0;
    return;
  }
  const [half, coarse] = [halfSize(size), halved(values, size)];
  fill(coarse, half);
  for (let y = 0, i = 0; y < height; y++) {
    const [near, far] = [y >> 1, clamp((y >> 1) + (y & 1 ? 1 : -1), 0, half.height - 1)].map((row) => row * half.width);
    for (let x = 0; x < width; x++, i++) {
      if (!Number.isNaN(values[i])) continue;
      const [own, other] = [x >> 1, clamp((x >> 1) + (x & 1 ? 1 : -1), 0, half.width - 1)];
      values[i] = (9 * coarse[near + own] + 3 * (coarse[near + other] + coarse[far + own]) + coarse[far + other]) / 16;
    }
  }
}

export function smoothlyFilled(depth: Plane, known: Plane): Plane {
  const [values, result] = [new Float32Array(depth.data), newPlane(depth)];
  for (let i = 0; i < values.length; i++) if (!known.data[i]) values[i] = Number.NaN;
  fill(values, depth);
  for (let i = 0; i < values.length; i++) result.data[i] = values[i] + 0.5;
  return result;
}
