// A warp gives two planes in the target view: samples, and their nearness (1 to 255, or 0 for a hole).
import { clamp, least, sampleAt } from './arithmetic.js';
import { byteAt, type int, intAt, setByte } from './machine.js';
import { CRACK_DEPTH } from './tuning.js';

/** HEVC's luma filters at -1/4, 0, +1/4 and +1/2 of a sample, over the samples -3 to +4. */
// biome-ignore format: a table
const TAPS: int[] = [
   1, -5,  17, 58, -10,   4, -1,  0,
   0,  0,   0, 64,   0,   0,  0,  0,
  -1,  4, -10, 58,  17,  -5,  1,  0,
  -1,  4, -11, 40,  40, -11,  4, -1,
];

/** Four rows, one for each phase, for every row from -1 to height + 1. */
export function quarterPhases(from: int, width: int, height: int, phases: int, stride: int, _row: int): void {
  for (let y = -1; y < height + 2; y++) {
    for (let phase = 0; phase < 4; phase++) {
      for (let x = 0; x < width; x++) {
        let sum = 32;
        for (let k = 0; k < 8; k++) sum += TAPS[8 * phase + k] * sampleAt(from, x + k - 3, y, width, height, width);
        setByte(phases + (4 * (y + 1) + phase) * stride + x, clamp(sum >> 6, 0, 255));
      }
    }
  }
}

/**
 * `table` gives two lines in the depth value, in fixed point: the shift in sixteenths (gain, offset, whole base)
 * and the nearness (gain, offset). The phase takes up what the whole shift leaves over. Walking a row in the
 * direction `step` lets nearer samples overwrite farther ones.
 * `landing` is a row of byte pairs with room for `MAX_SHIFT` more either side.
 */
export function warpRectified(
  phases: int,
  depth: int,
  width: int,
  height: int,
  stride: int,
  table: int,
  step: int,
  samples: int,
  nearness: int,
  landing: int,
): void {
  for (let y = 0; y < height; y++) {
    for (let at = -2; at < 2 * width + 2; at++) setByte(landing + at, 0);
    for (let x = step > 0 ? 0 : width - 1; x >= 0 && x < width; x += step) {
      const value = byteAt(depth + y * width + x);
      const quarters = (((value * intAt(table)) >> 8) + intAt(table + 4)) >> 2;
      const at = landing + 2 * (x + (quarters >> 2) + intAt(table + 8));
      setByte(at, byteAt(phases + (4 * (y + 1) + 3 - (quarters & 3)) * stride + x));
      setByte(at + 1, (value * intAt(table + 12) + intAt(table + 16)) >> 8);
    }
    // Where a surface is stretched, single samples are left out. Their neighbours close the crack.
    for (let x = 0; x < width; x++) {
      const at = landing + 2 * x;
      const near = byteAt(at + 1);
      const crack = least(byteAt(at - 1), byteAt(at + 3)) > (near ? near + CRACK_DEPTH : 0);
      setByte(samples + y * stride + x, crack ? (byteAt(at - 2) + byteAt(at + 2) + 1) >> 1 : byteAt(at));
      setByte(nearness + y * stride + x, crack ? (byteAt(at - 1) + byteAt(at + 3) + 1) >> 1 : near);
    }
  }
}
