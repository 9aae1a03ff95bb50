/** What a first pass tells the second. */

import { upsampleDepth } from '../kernels/resample.js';
import type { Plane, Size } from '../media/picture.js';
import { newPlane } from '../media/picture.js';
import { sum } from '../numbers.js';
import type { Matched, MatchedView, Prior } from './matcher.js';
import { TUNING } from './tuning.js';

/** A view after a pass, with its gaps filled. */
export interface Pass extends MatchedView, Matched {
  confirmed: Uint8Array;
}

const CELL_BITS = 4;
/** So many pixels of the whole picture's mean are counted into each cell's. */
const CELL_PRIOR = 64;

/** What a true match costs in each cell. Noise, gloss and steep surfaces raise it, and hiding must not become cheaper than that. */
function usualCosts({ fits: { width, height, data }, confirmed }: Pass, columns: number): Float64Array {
  const cells = columns * (((height - 1) >> CELL_BITS) + 1);
  const [sums, counts] = [new Float64Array(cells), new Float64Array(cells)];
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0, row = (y >> CELL_BITS) * columns; x < width; x++, i++) {
      sums[row + (x >> CELL_BITS)] += confirmed[i] * data[i];
      counts[row + (x >> CELL_BITS)] += confirmed[i];
    }
  }
  const overall = sum([...sums]) / Math.max(1, sum([...counts]));
  return sums.map((total, cell) => (total + CELL_PRIOR * overall) / (counts[cell] + CELL_PRIOR));
}

/** Each sample of a plane at half size, repeated. */
function doubled({ width: half, data }: Plane, size: Size): Plane {
  const result = newPlane(size);
  const wide = new Uint16Array(half);
  const row = new Uint8Array(wide.buffer, 0, size.width);
  for (let y = 0; y < size.height; y++) {
    for (let x = 0, first = (y >> 1) * half; y % 2 === 0 && x < half; x++) wide[x] = 0x101 * data[first + x];
    result.data.set(row, y * size.width);
  }
  return result;
}

/** What a view is matched with besides its picture. */
export interface Hints {
  /** From the pass before, for its neighbours. */
  depth?: Plane;
  unseen?: Plane;
  prior?: Prior;
  /** Only depths near this are tried. */
  coarse?: Plane;
}

/** Gaps may stay hidden more cheaply than what was confirmed, and lean to the background that they were filled with. */
export function guidedBy(pass: Pass, steady?: Prior): Required<Omit<Hints, 'coarse'>> {
  const { depth, confirmed } = pass;
  const columns = ((depth.width - 1) >> CELL_BITS) + 1;
  const [usual, unseen] = [usualCosts(pass, columns), newPlane(depth)];
  const { unseenIfSure, unseenIfUnsure, background } = TUNING;
  const [levels, strengths] = steady
    ? [steady.levels, steady.strengths].map((plane) => ({ ...plane, data: plane.data.slice() }))
    : [depth, newPlane(depth)];
  for (let y = 0, i = 0; y < depth.height; y++) {
    for (let x = 0, row = (y >> CELL_BITS) * columns; x < depth.width; x++, i++) {
      unseen.data[i] = usual[row + (x >> CELL_BITS)] + (confirmed[i] ? unseenIfSure : unseenIfUnsure);
      if (confirmed[i] || strengths.data[i] > background) continue;
      levels.data[i] = depth.data[i];
      strengths.data[i] = background;
    }
  }
  return { depth, unseen, prior: { levels, strengths } };
}

/** The hints that a pass at half of `size` gives. */
export function guidedByCoarse(pass: Pass, size: Size, steady?: Prior): Hints {
  const { depth, unseen, prior } = guidedBy(pass, steady);
  return {
    ...{ coarse: depth, depth: upsampleDepth(depth, size), unseen: doubled(unseen, size) },
    prior: { levels: upsampleDepth(prior.levels, size), strengths: doubled(prior.strengths, size) },
  };
}
