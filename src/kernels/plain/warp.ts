// A warp gives two planes in the target view: samples, and their nearness (1 to 255, or 0 for a hole).
import { least } from './arithmetic.js';
import { byteAt, type int, intAt, setByte } from './machine.js';
import { CRACK_DEPTH } from './tuning.js';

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
