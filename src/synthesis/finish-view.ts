/** From the mixed planes of the mesh renderer to a picture: holes are filled, and doubtful samples are softened. */

import { NOTHING } from '../kernels/plain/tuning.js';
import type { Picture, Plane, PlaneFormat } from '../media/picture.js';
import { bitsOf, formatOf, halfSize, newPlane, peakOf } from '../media/picture.js';
import { clamp } from '../numbers.js';

/** In a hole, a surface that is nearer than the farthest by one part in this many counts half. */
const BACKGROUND = 16;
/** In 8-bit levels: the references' disagreement at which a sample is softened by half of the most. */
const DOUBT = 16;
const MOST_SOFTNESS = 0.5;
/** A sample of chroma at a hole's rim has some of the foreground's colour, so a hole takes chroma this much further out. */
const CHROMA_RIM = 2;
const DIRECTIONS = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
  [1, 1],
  [-1, -1],
  [1, -1],
  [-1, 1],
];

/** Each hole is a mean of the nearest samples in eight directions, of which the farthest from the camera count most. */
function fillFromBehind(
  [inverses, doubts, ...colours]: Float32Array[],
  stride: number,
  { width, height, bits = 8 }: PlaneFormat,
): void {
  const holes: number[] = [];
  for (let y = 0; y < height; y++)
    for (let at = y * stride; at < y * stride + width; at++) if (inverses[at] === NOTHING) holes.push(at);
  if (!holes.length) return;
  const numbers = new Int32Array(inverses.length);
  for (const [i, at] of holes.entries()) numbers[at] = i;
  // A hole finds what its neighbour in that direction has found.
  const found = DIRECTIONS.map(([dx, dy]) => {
    const [own, step] = [new Int32Array(holes.length), dy * stride + dx];
    for (let n = 0; n < holes.length; n++) {
      const i = step < 0 ? n : holes.length - 1 - n;
      const [x, next] = [(holes[i] % stride) + dx, holes[i] + step];
      own[i] =
        x < 0 || x >= width || next < 0 || next >= inverses.length
          ? -1
          : inverses[next] === NOTHING
            ? own[numbers[next]]
            : next;
    }
    return own;
  });
  const weights = new Float64Array(DIRECTIONS.length);
  const [sources, chromaSources] = [new Int32Array(DIRECTIONS.length), new Int32Array(DIRECTIONS.length)];
  /** Stays at `from` if the sample further out is on no surface, or on a nearer one. */
  function beyondRim(from: number, direction: number[]): number {
    const x = (from % stride) + CHROMA_RIM * direction[0];
    const further = from + CHROMA_RIM * (direction[1] * stride + direction[0]);
    if (x < 0 || x >= width || further < 0 || further >= inverses.length || inverses[further] === NOTHING) return from;
    return BACKGROUND * (inverses[further] - inverses[from]) > Math.abs(inverses[from]) ? from : further;
  }
  /** The length of a step in each direction, for each sample that it is further on in memory. */
  const lengths = Float64Array.from(DIRECTIONS, ([dx, dy]) => Math.sqrt(dx * dx + dy * dy) / (dy * stride + dx));
  for (let i = 0; i < holes.length; i++) {
    const at = holes[i];
    let farthest = Number.POSITIVE_INFINITY;
    let total = 0;
    for (let k = 0; k < sources.length; k++) {
      sources[k] = found[k][i];
      if (sources[k] >= 0 && inverses[sources[k]] < farthest) farthest = inverses[sources[k]];
    }
    for (let k = 0; k < sources.length; k++) {
      const from = sources[k];
      weights[k] = 0;
      if (from < 0) continue;
      const nearer = (BACKGROUND * (inverses[from] - farthest)) / (Math.abs(inverses[from]) || 1);
      weights[k] = 1 / ((from - at) * lengths[k] * (1 + nearer * nearer));
      total += weights[k];
      chromaSources[k] = beyondRim(from, DIRECTIONS[k]);
    }
    for (let p = 0; p < colours.length; p++) {
      const plane = colours[p];
      const from = p ? chromaSources : sources;
      let value = 0;
      for (let k = 0; k < sources.length; k++) if (weights[k]) value += weights[k] * plane[from[k]];
      plane[at] = total ? value / total : 1 << (bits - 1);
    }
    doubts[at] = 1 << bits;
  }
}

function softened(luma: Float32Array, doubts: Float32Array, stride: number, format: PlaneFormat): Plane {
  const [result, top] = [newPlane(format), peakOf(format)];
  const { width, height, data } = result;
  const half = DOUBT * 2 ** (bitsOf(format) - 8);
  for (let y = 0, i = 0; y < height; y++) {
    const [up, down] = [y ? -stride : 0, y < height - 1 ? stride : 0];
    for (let x = 0, at = y * stride; x < width; x++, at++, i++) {
      const left = x ? at - 1 : at;
      const right = x < width - 1 ? at + 1 : at;
      const doubt = (4 * doubts[at] + doubts[left] + doubts[right] + doubts[at + up] + doubts[at + down]) / 8;
      const around = (luma[left] + luma[right] + luma[at + up] + luma[at + down]) / 4;
      const value = luma[at] + ((MOST_SOFTNESS * doubt) / (doubt + half)) * (around - luma[at]);
      data[i] = value < 0 ? 0 : value > top ? top : value + 0.5;
    }
  }
  return result;
}

function halved(plane: Float32Array, stride: number, format: PlaneFormat): Plane {
  const result = newPlane(formatOf(halfSize(format), format));
  const top = peakOf(format);
  for (let y = 0, i = 0; y < format.height; y += 2) {
    const [upper, lower] = [y * stride, Math.min(y + 1, format.height - 1) * stride];
    for (let x = 0; x < format.width; x += 2) {
      const right = Math.min(x + 1, format.width - 1);
      result.data[i++] = clamp(
        (plane[upper + x] + plane[upper + right] + plane[lower + x] + plane[lower + right]) / 4 + 0.5,
        0,
        top,
      );
    }
  }
  return result;
}

/** `planes` are those of `mixLayers`. Chroma is mixed and filled at full size, so it follows every choice made for luma. */
export function finishView(planes: Float32Array[], stride: number, format: PlaneFormat): Picture {
  fillFromBehind(planes, stride, format);
  const [, doubts, luma, ...chroma] = planes;
  return [softened(luma, doubts, stride, format), ...chroma.map((plane) => halved(plane, stride, format))];
}
