// Depth filters that keep edges. The twin in src/kernels/plain defines the results.
import { DEPTH_EDGE } from "../../src/kernels/plain/tuning";
import { DEEP, extraBits, greaterOf, LANES, lesserOf, loadLanes, SAMPLE_SHIFT, storeEight, storeFirst } from "../sample";
import { clipToBytes, evenBytes, oddBytes, storeBytes, zipHigh64 } from "../simd";
import { borrowSamples, clampIndex } from "./rows";

/** The places of eight samples' first inputs and then of their second, counted from `base`, as the lanes of a swizzle. */
@inline function lanesOf(columns: usize, toWidth: i32, base: i32): v128 {
  const offset = i16x8.splat(<i16>base);
  return i8x16.narrow_i16x8_u(i16x8.sub(v128.load(columns), offset), i16x8.sub(v128.load(columns + 2 * toWidth), offset));
}

/** At a ratio of 4, eight samples reach over 32 of a row. */
@inline function gather(at: usize, lanes: v128): v128 {
  return v128.or(i8x16.swizzle(v128.load(at), lanes), i8x16.swizzle(v128.load(at, 16), i8x16.sub(lanes, i8x16.splat(16))));
}

/** Eight deep samples of a row, at the places that are listed. */
@inline function pick(row: usize, places: usize): v128 {
  const at = row << 1;
  let samples = v128.load16_splat(at + 2 * <usize>load<u16>(places));
  samples = v128.load16_lane(at + 2 * <usize>load<u16>(places, 2), samples, 1);
  samples = v128.load16_lane(at + 2 * <usize>load<u16>(places, 4), samples, 2);
  samples = v128.load16_lane(at + 2 * <usize>load<u16>(places, 6), samples, 3);
  samples = v128.load16_lane(at + 2 * <usize>load<u16>(places, 8), samples, 4);
  samples = v128.load16_lane(at + 2 * <usize>load<u16>(places, 10), samples, 5);
  samples = v128.load16_lane(at + 2 * <usize>load<u16>(places, 12), samples, 6);
  return v128.load16_lane(at + 2 * <usize>load<u16>(places, 14), samples, 7);
}

/** The second nearest of four deep samples. */
@inline function secondOf(a: v128, b: v128, c: v128, d: v128): v128 {
  return greaterOf(lesserOf(greaterOf(a, b), greaterOf(c, d)), greaterOf(lesserOf(a, b), lesserOf(c, d)));
}

export function reduceDepth(from: usize, width: i32, to: usize, toWidth: i32, toHeight: i32, columns: usize, rows: usize): void {
  for (let y = 0; y < toHeight; y++, to += toWidth) {
    const upper = from + <i32>load<i16>(rows + 2 * y) * width, lower = from + <i32>load<i16>(rows + 2 * (toHeight + y)) * width;
    for (let x = 0; x < toWidth; x += 8) {
      if (DEEP) {
        const left = columns + 2 * x, right = left + 2 * toWidth;
        storeFirst(to + x, secondOf(pick(upper, left), pick(lower, left), pick(upper, right), pick(lower, right)), min(8, toWidth - x));
        continue;
      }
      const base = <i32>load<i16>(columns + 2 * x), lanes = lanesOf(columns + 2 * x, toWidth, base);
      const top = gather(upper + base, lanes), bottom = gather(lower + base, lanes);
      const nearer = i8x16.max_u(top, bottom), farther = i8x16.min_u(top, bottom);
      const second = i8x16.max_u(i8x16.min_u(nearer, zipHigh64(nearer, nearer)), i8x16.max_u(farther, zipHigh64(farther, farther)));
      storeBytes(to + x, second, min(8, toWidth - x));
    }
  }
}

@inline function apart(a: v128, b: v128): v128 {
  return i16x8.gt_s(i16x8.abs(i16x8.sub(a, b)), i16x8.splat(<i16>(DEPTH_EDGE << extraBits())));
}

/** 16 times the value that lies `weight` 16ths of the way from `a` to `b`. */
@inline function between(a: v128, b: v128, weight: v128): v128 {
  return i16x8.add(i16x8.shl(a, 4), i16x8.mul(i16x8.sub(b, a), weight));
}

/** Interpolates between two results of `between`, and rounds to a sample. Deep ones are unsigned, and their sum needs 32 bits. */
@inline function blendRows(upper: v128, lower: v128, down: v128): v128 {
  if (!DEEP) return i16x8.shr_u(i16x8.add(between(upper, lower, down), i16x8.splat(128)), 8);
  const up = i16x8.sub(i16x8.splat(16), down), half = i32x4.splat(128);
  const low = i32x4.add(i32x4.add(i32x4.extmul_low_i16x8_u(upper, up), i32x4.extmul_low_i16x8_u(lower, down)), half);
  const high = i32x4.add(i32x4.add(i32x4.extmul_high_i16x8_u(upper, up), i32x4.extmul_high_i16x8_u(lower, down)), half);
  return i16x8.narrow_i32x4_u(i32x4.shr_u(low, 8), i32x4.shr_u(high, 8));
}

export function enlargeDepth(from: usize, width: i32, to: usize, toWidth: i32, toHeight: i32, columns: usize, rows: usize): void {
  for (let y = 0; y < toHeight; y++, to += toWidth) {
    const ownRow = from + <i32>load<i16>(rows + 2 * y) * width, otherRow = from + <i32>load<i16>(rows + 2 * (toHeight + y)) * width;
    const down = v128.load16_splat(rows + 2 * (2 * toHeight + y)), cornerAbove = i16x8.sub(i16x8.splat(7), down);
    for (let x = 0; x < toWidth; x += 8) {
      const base = <i32>load<i16>(columns + 2 * x) - 1, lanes = lanesOf(columns + 2 * x, toWidth, base);
      const near = i8x16.swizzle(v128.load(ownRow + base), lanes), far = i8x16.swizzle(v128.load(otherRow + base), lanes);
      const first = columns + 2 * x, second = first + 2 * toWidth;
      const own = DEEP ? pick(ownRow, first) : i16x8.extend_low_i8x16_u(near), beside = DEEP ? pick(ownRow, second) : i16x8.extend_high_i8x16_u(near);
      const over = DEEP ? pick(otherRow, first) : i16x8.extend_low_i8x16_u(far), diagonal = DEEP ? pick(otherRow, second) : i16x8.extend_high_i8x16_u(far);
      const across = v128.load(columns + 2 * (2 * toWidth + x));
      const besideApart = apart(own, beside), overApart = apart(own, over), diagonalApart = apart(own, diagonal);
      const upper = between(own, v128.bitselect(own, beside, besideApart), across);
      const lower = between(v128.bitselect(own, over, overApart), v128.bitselect(own, diagonal, diagonalApart), across);
      const smooth = blendRows(upper, lower, down);
      const surrounded = v128.andnot(v128.and(v128.and(besideApart, overApart), diagonalApart), apart(beside, over));
      const corner = v128.and(surrounded, i16x8.gt_s(across, cornerAbove));
      storeEight(to + x, v128.bitselect(i16x8.avgr_u(beside, over), smooth, corner), min(8, toWidth - x));
    }
  }
}

export function dilateDepth(from: usize, width: i32, height: i32, to: usize, across: i32, down: i32, room: usize): void {
  const row = room >> SAMPLE_SHIFT;
  for (let y = 0; y < height; y++, to += width) {
    const above = from + clampIndex(y - down, height) * width, below = from + clampIndex(y + down, height) * width;
    borrowSamples(row, from + y * width, width);
    for (let x = 0; x < width; x += LANES) {
      const sides = greaterOf(loadLanes(row + x - across), loadLanes(row + x + across));
      const ends = greaterOf(loadLanes(above + x), loadLanes(below + x));
      storeFirst(to + x, greaterOf(loadLanes(row + x), greaterOf(sides, ends)), width - x);
    }
  }
}

/** The second nearest of each 2×2 of eight deep samples in two rows, in 32-bit lanes. */
@inline function secondOfCells(at: usize, stride: i32): v128 {
  const top = loadLanes(at), bottom = loadLanes(at + stride), nearer = greaterOf(top, bottom), farther = lesserOf(top, bottom);
  return i32x4.shr_u(greaterOf(lesserOf(nearer, i32x4.shl(nearer, 16)), greaterOf(farther, i32x4.shl(farther, 16))), 16);
}

/** `reduceDepth` at a ratio of 2, which the renderer needs for every picture's chroma, at twice the speed. */
export function halveDepth(from: usize, width: i32, height: i32, to: usize, room: usize, stride: i32): void {
  const toWidth = (width + 1) >> 1, rows = room >> SAMPLE_SHIFT;
  for (let y = 0; y < height; y += 2, to += toWidth) {
    borrowSamples(rows, from + y * width, width);
    borrowSamples(rows + stride, from + clampIndex(y + 1, height) * width, width);
    for (let x = 0; x < toWidth; x += 8) {
      if (DEEP) {
        const at = rows + 2 * x;
        storeFirst(to + x, i16x8.narrow_i32x4_u(secondOfCells(at, stride), secondOfCells(at + 8, stride)), min(8, toWidth - x));
        continue;
      }
      const top = v128.load(rows + 2 * x), bottom = v128.load(rows + stride + 2 * x);
      const nearer = i8x16.max_u(top, bottom), farther = i8x16.min_u(top, bottom);
      const second = i16x8.max_s(
        i16x8.min_s(evenBytes(nearer), oddBytes(nearer)), i16x8.max_s(evenBytes(farther), oddBytes(farther)),
      );
      storeBytes(to + x, clipToBytes(second), min(8, toWidth - x));
    }
  }
}
