/** Pictures turned by right angles, stretched or squeezed by two along one side, and with their chroma moved. */

import { clamp, count, sum } from '../numbers.js';
import {
  bitsOf,
  copyOfPlane,
  halfSize,
  type Picture,
  type Plane,
  planeLike,
  type SamplePlane,
  type Size,
} from './picture.js';
import { type Siting, sitingOffsets } from './presentation.js';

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

export function mirrorPlane(plane: Plane, direction: 'across' | 'down'): Plane {
  const { width, height } = plane;
  // Half a turn mirrors both ways, and reversing each row takes back one of them.
  const result = copyOfPlane(direction === 'down' ? turnPlane(plane, 2) : plane);
  for (let y = 0; y < height; y++) result.data.subarray(y * width, (y + 1) * width).reverse();
  return result;
}

/** The weights add up to this. */
const UNIT_BITS = 7;

function catmullRom(distance: number): number {
  const x = Math.abs(distance);
  return x < 1 ? 1 + x * x * (1.5 * x - 2.5) : x < 2 ? 2 - x * (4 + x * (0.5 * x - 2.5)) : 0;
}

/** Whole numbers whose running sums are the nearest to those of `values`. */
function roundedInTurn(values: number[]): number[] {
  const totals = values
    .map((_, i) => sum(values.slice(0, i + 1)))
    .map((total) => Math.sign(total) * Math.round(Math.abs(total)));
  return totals.map((total, i) => total - (totals[i - 1] ?? 0));
}

/**
 * For each sample of a line of `to`, the places in one of `from` that it is made of, and their weights. The lines'
 * samples lie `offsets` of their own from the middle of their cells.
 */
function tapsOf(
  from: number,
  to: number,
  offsets: number[],
): { places: Int32Array; weights: Int32Array; taps: number } {
  const step = to === from ? 1 : to < from ? 2 : 0.5;
  const width = Math.max(1, step);
  const each = count(to).map((i) => {
    const middle = (i + 0.5 + offsets[1]) * step - 0.5 - offsets[0];
    const first = Math.floor(middle - 2 * width) + 1;
    const exact = count(4 * width).map((k) => (catmullRom((first + k - middle) / width) * 2 ** UNIT_BITS) / width);
    // Each half is rounded from its outer end, so that errors cancel and a symmetric filter stays so.
    const [early, late] = [exact.slice(0, 2 * width), exact.slice(2 * width).reverse()].map(roundedInTurn);
    const weights = [...early, ...late.reverse()];
    weights[2 * width] += 2 ** UNIT_BITS - sum(weights);
    return { first, weights };
  });
  return {
    places: Int32Array.from(each.flatMap(({ first, weights }) => weights.map((_, k) => clamp(first + k, 0, from - 1)))),
    weights: Int32Array.from(each.flatMap(({ weights }) => weights)),
    taps: 4 * width,
  };
}

/** To a length that is the same, or about double or half, along one side. The picture's edges stay where they are. */
function resample<P extends SamplePlane>(
  plane: P,
  side: keyof Size,
  length: number,
  offsets: number[],
  bits: number,
): P {
  if (plane[side] === length && offsets[0] === offsets[1]) return plane;
  const [across, size] = [side === 'width', { width: plane.width, height: plane.height, [side]: length }];
  const { places, weights, taps } = tapsOf(plane[side], length, offsets);
  const [{ data, width }, step] = [plane, across ? 1 : plane.width];
  const [result, top] = [planeLike(plane, size), 2 ** bits - 1];
  for (let y = 0, i = 0; y < size.height; y++) {
    for (let x = 0; x < size.width; x++) {
      const line = across ? y * width : x;
      let total = 1 << (UNIT_BITS - 1);
      for (let k = taps * (across ? x : y), end = k + taps; k < end; k++)
        total += weights[k] * data[line + step * places[k]];
      result.data[i++] = clamp(total >> UNIT_BITS, 0, top);
    }
  }
  return result;
}

/** To a size that is the same, or double or half along one side, with its chroma moved from one siting to another. */
function resited<P extends SamplePlane>(picture: P[], size: Size, sitings: Siting[], bits: number): P[] {
  return picture.map((plane, i) =>
    (['width', 'height'] as const).reduce((own, side, axis) => {
      const offsets = sitings.map((siting) => (i ? (sitingOffsets(siting)[axis] - 0.5) / 2 : 0));
      return resample(own, side, (i ? halfSize(size) : size)[side], offsets, bits);
    }, plane),
  );
}

/** Resizes a picture, and keeps the siting of its chroma. */
export const resizePicture = <P extends SamplePlane>(
  picture: P[],
  size: Size,
  siting: Siting = 'center',
  bits = bitsOf(picture[0]),
): P[] => resited(picture, size, [siting, siting], bits);

/** For RGB, in which each chroma sample colours its four luma samples alike. */
export function withCentredChroma(picture: Picture, siting: Siting = 'center'): Picture {
  return resited(picture, picture[0], [siting, 'center'], bitsOf(picture[0]));
}
