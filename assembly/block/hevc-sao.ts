// Statistics for sample adaptive offset (clause 8.7.3): the count and the summed error of each edge category.
// `errors` has 64 samples to a row. The sign against the row above is handed from row to row in `signs`.
import { storeBytes, sum32 } from "../simd";
import { scratch } from "./common";

@inline function signOf(a: v128, b: v128): v128 {
  const larger = i8x16.max_u(a, b);
  return i8x16.sub(i8x16.eq(larger, b), i8x16.eq(larger, a));
}

@inline function scalarSign(a: usize, b: usize): i32 {
  return i32(load<u8>(a) > load<u8>(b)) - i32(load<u8>(a) < load<u8>(b));
}

@inline function tally(totals: usize, shapes: v128, shape: i8, low: v128, high: v128): void {
  // A match is -1, so both totals are gathered negated.
  const match = i8x16.eq(shapes, i8x16.splat(shape));
  const matchLow = i16x8.extend_low_i8x16_s(match), matchHigh = i16x8.extend_high_i8x16_s(match);
  const errors = i32x4.add(i32x4.dot_i16x8_s(low, matchLow), i32x4.dot_i16x8_s(high, matchHigh));
  v128.store(totals, i32x4.sub(v128.load(totals), errors));
  v128.store(totals, i16x8.sub(v128.load(totals, 16), i16x8.add(matchLow, matchHigh)), 16);
}

/** Compares each sample with the one `dx` columns along in the next row (or, if not `down`, its own row). */
@inline function gather(
  errors: usize, samples: usize, stride: i32, signs: usize, nextSigns: usize, width: i32, height: i32,
  sums: usize, counts: usize, dx: i32, down: bool,
): void {
  const totals = scratch(160), lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let at = 0; at < 160; at += 16) v128.store(totals + at, i32x4.splat(0));
  for (let y = 0; y < height; y++, errors += 128, samples += stride) {
    if (down && dx > 0) store<i8>(nextSigns, scalarSign(samples + stride, samples - 1));
    for (let x = 0; x < width; x += 16) {
      const here = v128.load(samples + x), there = v128.load(samples + x + dx + (down ? stride : 0));
      const ahead = signOf(here, there), behind = down ? v128.load(signs + x) : signOf(here, v128.load(samples + x - 1));
      if (down) storeBytes(nextSigns + x + dx, i8x16.neg(ahead), width - x);
      // Lanes past the end get a value that is no category.
      const outside = i8x16.gt_s(lanes, i8x16.splat(<i8>(width - x - 1)));
      const shapes = v128.bitselect(i8x16.splat(9), i8x16.add(ahead, behind), outside);
      const low = v128.load(errors + 2 * x), high = v128.load(errors + 2 * x, 16);
      tally(totals, shapes, 0, low, high);
      tally(totals + 32, shapes, -2, low, high);
      tally(totals + 64, shapes, -1, low, high);
      tally(totals + 96, shapes, 1, low, high);
      tally(totals + 128, shapes, 2, low, high);
    }
    if (dx < 0) store<i8>(signs + width - 1, scalarSign(samples + width - 1 + stride, samples + width));
    const used = signs;
    signs = nextSigns;
    nextSigns = used;
  }
  for (let category = 0; category < 5; category++) {
    const at = 4 * category, total = totals + 32 * category;
    store<i32>(sums + at, load<i32>(sums + at) + sum32(v128.load(total)));
    store<i32>(counts + at, load<i32>(counts + at) + sum32(i32x4.extadd_pairwise_i16x8_s(v128.load(total, 16))));
  }
}

export function edgeStatisticsAcross(
  errors: usize, samples: usize, stride: i32, width: i32, height: i32, sums: usize, counts: usize,
): void {
  gather(errors, samples, stride, 0, 0, width, height, sums, counts, 1, false);
}

/** Straight down (`dx` 0) or down and to the left (-1). */
export function edgeStatisticsDown(
  errors: usize, samples: usize, stride: i32, signs: usize, width: i32, height: i32, sums: usize, counts: usize,
  /* fixed */ dx: i32,
): void {
  gather(errors, samples, stride, signs, signs, width, height, sums, counts, dx, true);
}

export function edgeStatisticsDownRight(
  errors: usize, samples: usize, stride: i32, signs: usize, nextSigns: usize, width: i32, height: i32,
  sums: usize, counts: usize,
): void {
  gather(errors, samples, stride, signs, nextSigns, width, height, sums, counts, 1, true);
}
