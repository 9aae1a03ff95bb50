// Sums of absolute differences, against one, three or four candidate blocks.
import { DEEP, gapOf, loadLanes } from "../sample";
import { absDiff8, sum32, zipHigh32, zipHigh64, zipLow32, zipLow64 } from "../simd";
import { stripWidth } from "./common";

/** One row of a strip of 12 or 16 columns, or two rows of a narrower one; unused lanes are zero. */
@inline function gather(at: usize, stride: i32, columns: i32): v128 {
  if (columns == 16) return v128.load(at);
  if (columns == 12) return v128.load32_lane(at + 8, v128.load64_zero(at), 2);
  if (columns == 8) return v128.load64_lane(at + stride, v128.load64_zero(at), 1);
  return v128.load32_lane(at + stride, v128.load32_zero(at), 1);
}

@inline function addSad(sum: v128, a: v128, b: v128): v128 {
  return i16x8.add(sum, i16x8.extadd_pairwise_i8x16_u(absDiff8(a, b)));
}

/** Sums stay below 2^15 in a strip of up to 64 rows, so the cheaper signed widening serves. */
@inline function widen(total: v128, sum: v128): v128 {
  return i32x4.add(total, i32x4.extadd_pairwise_i16x8_s(sum));
}

@inline function twoDeepRows(a: usize, aStride: i32, b: usize, bStride: i32): v128 {
  return i16x8.add(gapOf(loadLanes(a), loadLanes(b)), gapOf(loadLanes(a + aStride), loadLanes(b + bStride)));
}

/** For deep samples, and a multiple of 4 columns and rows. The total is spread over the lanes. */
function deepSad(a: usize, aStride: i32, b: usize, bStride: i32, width: i32, height: i32): v128 {
  let total = i32x4.splat(0), y = height;
  do {
    let x = 0;
    do {
      const lower = twoDeepRows(a + 2 * aStride + x, aStride, b + 2 * bStride + x, bStride);
      const sum = i16x8.add(twoDeepRows(a + x, aStride, b + x, bStride), lower);
      total = widen(total, width - x < 8 ? zipLow64(sum, i32x4.splat(0)) : sum);
    } while ((x += 8) < width);
    a += 4 * aStride;
    b += 4 * bStride;
  } while ((y -= 4));
  return total;
}

/** The four totals, one per lane. */
@inline export function sads(
  source: usize, sourceStride: i32, r0: usize, r1: usize, r2: usize, r3: usize, stride: i32,
  width: i32, height: i32, count: i32,
): v128 {
  const zero = i32x4.splat(0);
  let t0 = zero, t1 = zero, t2 = zero, t3 = zero;
  let x = 0;
  if (DEEP) {
    t0 = deepSad(source, sourceStride, r0, stride, width, height);
    if (count > 1) {
      t1 = deepSad(source, sourceStride, r1, stride, width, height);
      t2 = deepSad(source, sourceStride, r2, stride, width, height);
    }
    if (count > 3) t3 = deepSad(source, sourceStride, r3, stride, width, height);
  } else do {
    const columns = stripWidth(width, x, 16);
    const rows = columns > 8 ? 1 : 2;
    let s0 = zero, s1 = zero, s2 = zero, s3 = zero;
    let from = source + x;
    let offset = x;
    let y = height;
    do {
      const block = gather(from, sourceStride, columns);
      s0 = addSad(s0, block, gather(r0 + offset, stride, columns));
      if (count > 1) {
        s1 = addSad(s1, block, gather(r1 + offset, stride, columns));
        s2 = addSad(s2, block, gather(r2 + offset, stride, columns));
      }
      if (count > 3) s3 = addSad(s3, block, gather(r3 + offset, stride, columns));
      from += rows * sourceStride;
      offset += rows * stride;
    } while ((y -= rows));
    t0 = widen(t0, s0);
    t1 = widen(t1, s1);
    t2 = widen(t2, s2);
    t3 = widen(t3, s3);
  } while (width > 16 && (x += 16) < width);
  if (count == 1) return t0;
  const first = i32x4.add(zipLow32(t0, t1), zipHigh32(t0, t1));
  const second = i32x4.add(zipLow32(t2, t3), zipHigh32(t2, t3));
  return i32x4.add(zipLow64(first, second), zipHigh64(first, second));
}

@inline export function sad(a: usize, aStride: i32, b: usize, bStride: i32, /* fixed */ width: i32, height: i32): i32 {
  return sum32(sads(a, aStride, b, 0, 0, 0, bStride, width, height, 1));
}

/** For a multiple of 16 columns and of 4 rows, and up to 2,048 samples. */
@inline export function wideSad(a: usize, aStride: i32, b: usize, bStride: i32, width: i32, height: i32): i32 {
  if (DEEP) return sad(a, aStride, b, bStride, width, height);
  let sums = i32x4.splat(0), y = height;
  do {
    let x = 0;
    do {
      sums = addSad(addSad(sums, v128.load(a + x), v128.load(b + x)), v128.load(a + aStride + x), v128.load(b + bStride + x));
      sums = addSad(sums, v128.load(a + 2 * aStride + x), v128.load(b + 2 * bStride + x));
      sums = addSad(sums, v128.load(a + 3 * aStride + x), v128.load(b + 3 * bStride + x));
    } while ((x += 16) < width);
    a += 4 * aStride;
    b += 4 * bStride;
  } while ((y -= 4));
  return sum32(i32x4.extadd_pairwise_i16x8_u(sums));
}

export function sadX3(
  source: usize, r0: usize, r1: usize, r2: usize, stride: i32, costs: usize,
  /* fixed */ width: i32, height: i32, sourceStride: i32,
): void {
  const totals = sads(source, sourceStride, r0, r1, r2, 0, stride, width, height, 3);
  v128.store64_lane(costs, totals, 0);
  v128.store32_lane(costs + 8, totals, 2);
}

export function sadX4(
  source: usize, r0: usize, r1: usize, r2: usize, r3: usize, stride: i32, costs: usize,
  /* fixed */ width: i32, height: i32, sourceStride: i32,
): void {
  v128.store(costs, sads(source, sourceStride, r0, r1, r2, r3, stride, width, height, 4));
}
