// A warp gives two planes in the target view: samples, and their nearness (1 to 255, or 0 for a hole).
import { least, scaleQ15 } from './arithmetic.js';
import { type int, intAt, isDeep, sampleOf, setByte, setSample } from './machine.js';
import { CRACK_DEPTH } from './tuning.js';

/**
 * `table` gives two lines in the depth value, in fixed point: the shift in sixteenths (gain, offset, whole base)
 * and the nearness (gain, offset). The phase takes up what the whole shift leaves over. Walking a row in the
 * direction `step` lets nearer samples overwrite farther ones.
 * `landing` is a row of pairs of samples with room for `MAX_SHIFT` more either side.
 * Deep depth is first shifted up to 15 bits, by the table's last entry.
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
  const pairs = isDeep() ? landing >> 1 : landing;
  for (let y = 0; y < height; y++) {
    for (let at = -2; at < 2 * width + 2; at++) setSample(pairs + at, 0);
    for (let x = step > 0 ? 0 : width - 1; x >= 0 && x < width; x += step) {
      const value = sampleOf(depth + y * width + x) << (isDeep() ? intAt(table + 20) : 0);
      const quarters =
        ((isDeep() ? scaleQ15(value, intAt(table)) : (value * intAt(table)) >> 8) + intAt(table + 4)) >> 2;
      const at = pairs + 2 * (x + (quarters >> 2) + intAt(table + 8));
      setSample(at, sampleOf(phases + (4 * (y + 1) + 3 - (quarters & 3)) * stride + x));
      const rise = isDeep() ? 2 * scaleQ15(value, intAt(table + 12)) : value * intAt(table + 12);
      setSample(at + 1, (rise + intAt(table + 16)) >> 8);
    }
    // Where a surface is stretched, single samples are left out. Their neighbours close the crack.
    for (let x = 0; x < width; x++) {
      const at = pairs + 2 * x;
      const near = sampleOf(at + 1);
      const crack = least(sampleOf(at - 1), sampleOf(at + 3)) > (near ? near + CRACK_DEPTH : 0);
      setSample(samples + y * stride + x, crack ? (sampleOf(at - 2) + sampleOf(at + 2) + 1) >> 1 : sampleOf(at));
      setByte(nearness + y * stride + x, crack ? (sampleOf(at - 1) + sampleOf(at + 3) + 1) >> 1 : near);
    }
  }
}
