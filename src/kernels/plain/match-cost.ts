// The cost of each hypothesis of depth at each pixel: bytes by row, column and hypothesis. There is a multiple of 16.
import { clamp, distance, least, most } from './arithmetic.js';
import { byteAt, type int, intAt, setByte } from './machine.js';
import {
  NO_PIXEL,
  RECORD_BYTES,
  RECORD_LUMA,
  RECORD_MARK,
  RECORD_SLOPES,
  SCALE_BITS,
  SWEEP_ACROSS,
  SWEEP_CAPS,
  SWEEP_CENSUS,
  SWEEP_COLOURS,
  SWEEP_DOWN,
  SWEEP_FLOORS,
  SWEEP_LEVELS,
  SWEEP_LOWER,
  SWEEP_SCALES,
  SWEEP_UPPER,
  WINDOW,
} from './matching.js';
import { hypothesisAt } from './windows.js';

function colourGap(own: int, other: int, sweep: int, plane: int): int {
  const wanted = byteAt(sweep + SWEEP_COLOURS + 256 * plane + byteAt(own + RECORD_LUMA + plane));
  return distance(wanted, byteAt(other + RECORD_LUMA + plane));
}

function differenceCost(own: int, other: int, sweep: int): int {
  let bits = 0;
  for (let k = 0; k < 16; k++) bits += ((byteAt(own + (k >> 3)) ^ byteAt(other + (k >> 3))) >> (k & 7)) & 1;
  let slopes = 0;
  for (let k = RECORD_SLOPES; k < RECORD_SLOPES + 2; k++) slopes += distance(byteAt(own + k), byteAt(other + k));
  return (
    byteAt(sweep + SWEEP_CENSUS + least(bits, 15)) +
    least(colourGap(own, other, sweep, 0), byteAt(sweep + SWEEP_CAPS)) +
    least(2 * (colourGap(own, other, sweep, 1) + colourGap(own, other, sweep, 2)), byteAt(sweep + SWEEP_CAPS + 1)) +
    least(slopes, byteAt(sweep + SWEEP_CAPS + 2))
  );
}

/**
 * Where the other view sees something nearer, or nothing, the pixel is hidden there and need not match. Where it sees
 * something farther, the hypothesis contradicts it. With `merge`, the cost is set beside another view's, and the better
 * one counts for three quarters. `other` is 0 outside the picture.
 */
function setCost(at: int, own: int, other: int, hypothesis: int, sweep: int, merge: int): void {
  const seen = other > 0 ? byteAt(other + RECORD_MARK) : NO_PIXEL;
  const contradiction = clamp(byteAt(sweep + SWEEP_LOWER + hypothesis) - seen, 0, byteAt(sweep + SWEEP_CAPS + 3));
  const hidden = seen > byteAt(sweep + SWEEP_UPPER + hypothesis);
  let cost = hidden ? byteAt(own + RECORD_MARK) : differenceCost(own, other, sweep) + contradiction;
  if (merge) cost = (least(cost, byteAt(at)) + ((cost + byteAt(at) + 1) >> 1) + 1) >> 1;
  setByte(at, most(cost, byteAt(sweep + SWEEP_FLOORS + hypothesis)));
}

function recordAt(features: int, x: int, y: int, width: int, height: int): int {
  return x < 0 || y < 0 || x >= width || y >= height ? 0 : features + RECORD_BYTES * (y * width + x);
}

/**
 * For `rows` rows from `top`, where each further hypothesis moves a pixel by `step`, 1 or -1, along its row. Any `windows`
 * begin with those rows, and lie within the `hypotheses`.
 */
export function matchRows(
  own: int,
  other: int,
  width: int,
  height: int,
  top: int,
  rows: int,
  hypotheses: int,
  shiftX: int,
  shiftY: int,
  step: int,
  sweep: int,
  costs: int,
  merge: int,
  _scratch: int,
  windows: int,
): void {
  const places = windows ? 2 * WINDOW : hypotheses;
  let at = costs;
  for (let y = top; y < top + rows; y++) {
    for (let x = 0; x < width; x++) {
      for (let place = 0; place < places; place++) {
        const i = hypothesisAt(windows, (y - top) * width + x, place);
        const seen = recordAt(other, x + shiftX + step * i, y + shiftY, width, height);
        setCost(at++, recordAt(own, x, y, width, height), seen, i, sweep, merge);
      }
    }
  }
}

/** Matching costs for any cameras, by the sweep's scale and shift for each hypothesis. */
export function matchRays(
  own: int,
  other: int,
  width: int,
  height: int,
  top: int,
  rows: int,
  hypotheses: int,
  sweep: int,
  costs: int,
  merge: int,
  _scratch: int,
): void {
  let at = costs;
  for (let y = top; y < top + rows; y++) {
    for (let x = 0; x < width; x++) {
      for (let i = 0; i < hypotheses; i++) {
        const scale = intAt(sweep + SWEEP_SCALES + 4 * i);
        const u = (x * scale + intAt(sweep + SWEEP_ACROSS + 4 * i)) >> SCALE_BITS;
        const v = (y * scale + intAt(sweep + SWEEP_DOWN + 4 * i)) >> SCALE_BITS;
        setCost(at++, recordAt(own, x, y, width, height), recordAt(other, u, v, width, height), i, sweep, merge);
      }
    }
  }
}

/** Adds each pixel's strength to all its hypotheses but those within `reach` of its own one of `levels`. */
export function favourLevels(
  costs: int,
  pixels: int,
  hypotheses: int,
  sweep: int,
  levels: int,
  strengths: int,
  reach: int,
  windows: int,
): void {
  for (let p = 0; p < pixels; p++) {
    for (let i = 0; i < hypotheses; i++) {
      const at = costs + p * hypotheses + i;
      const apart = distance(byteAt(levels + p), byteAt(sweep + SWEEP_LEVELS + hypothesisAt(windows, p, i))) > reach;
      if (apart) setByte(at, least(byteAt(at) + byteAt(strengths + p), 255));
    }
  }
}
