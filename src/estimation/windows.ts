/** Which depths are tried again at each pixel, once a pass at half size has said about where it lies. */

import { WINDOW } from '../kernels/plain/matching.js';
import type { Plane, Size } from '../media/picture.js';

/** In pixels of the coarse pass: an edge may lie this far from where that pass has put it. */
const EDGE_REACH = 2;
/** In hypotheses: what is tried to either side of a surface, and the least step between two pixels that is an edge. */
const MARGIN = 3;
/** One run begins at a multiple of this, so that most neighbours have the same. The kernels are faster there. */
const ALIGNMENT = 4;

/** The farthest and the nearest surface within reach of each pixel. */
function extremes(own: Uint8Array, { width, height }: Size): [least: Uint8Array, most: Uint8Array] {
  const [least, most] = [own.slice(), own.slice()];
  // Depth is smooth in most places, so only its edges need be spread.
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      const right = x + 1 < width ? own[i + 1] : own[i];
      const below = y + 1 < height ? own[i + width] : own[i];
      if (Math.abs(right - own[i]) < MARGIN && Math.abs(below - own[i]) < MARGIN) continue;
      const low = Math.min(own[i], right, below);
      const high = Math.max(own[i], right, below);
      for (let v = Math.max(0, y + 1 - EDGE_REACH); v <= Math.min(height - 1, y + EDGE_REACH); v++) {
        const end = v * width + Math.min(width - 1, x + EDGE_REACH);
        for (let at = v * width + Math.max(0, x + 1 - EDGE_REACH); at <= end; at++) {
          if (low < least[at]) least[at] = low;
          if (high > most[at]) most[at] = high;
        }
      }
    }
  }
  return [least, most];
}

/** The windows that hold two surfaces, as two bytes. */
function holding(low: number, high: number, hypotheses: number): number {
  const isOneRun = high - low <= 2 * (WINDOW - MARGIN) - ALIGNMENT;
  const wanted = isOneRun ? (((low + high + ALIGNMENT) >> 1) - WINDOW) & -ALIGNMENT : low - MARGIN;
  const first = Math.max(0, Math.min(wanted, hypotheses - 2 * WINDOW));
  const second = isOneRun ? 0 : Math.min(high - WINDOW + 1 + MARGIN, hypotheses - WINDOW);
  return first | (Math.max(second, first + WINDOW) << 8);
}

/** As the kernels take them, for a picture of twice the size of `coarse`. `hypothesisOf` has one for each level. */
export function windowsAround(
  coarse: Plane,
  { width, height }: Size,
  hypothesisOf: Uint8Array,
  hypotheses: number,
): Uint16Array {
  const own = new Uint8Array(coarse.data.length);
  for (let i = 0; i < own.length; i++) own[i] = hypothesisOf[coarse.data[i]];
  const [least, most] = extremes(own, coarse);
  const [windows, pairs] = [new Uint16Array(width * height), new Uint32Array(coarse.width)];
  const row = new Uint16Array(pairs.buffer, 0, width);
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; y % 2 === 0 && x < pairs.length; x++, i++) {
      const below = own[i] - least[i];
      const above = most[i] - own[i];
      // Between two other surfaces, its own stays, with the one that is further from it.
      const isBetween = below > MARGIN && above > MARGIN;
      const low = isBetween && below <= above ? own[i] : least[i];
      const high = isBetween && below > above ? own[i] : most[i];
      const both = holding(low, high, hypotheses);
      pairs[x] = both | (both << 16);
    }
    windows.set(row, y * width);
  }
  return windows;
}
