// Depth filters that keep edges. The twin in src/kernels/plain defines the results.
import { DEPTH_EDGE } from "../../src/kernels/plain/tuning";
import { clipToBytes, evenBytes, oddBytes, storeBytes, zipHigh64 } from "../simd";
import { borrowRow, clampIndex } from "./rows";

/** The places of eight samples' first inputs and then of their second, counted from `base`, as the lanes of a swizzle. */
@inline function lanesOf(columns: usize, toWidth: i32, base: i32): v128 {
  const offset = i16x8.splat(<i16>base);
  return i8x16.narrow_i16x8_u(i16x8.sub(v128.load(columns), offset), i16x8.sub(v128.load(columns + 2 * toWidth), offset));
}

/** At a ratio of 4, eight samples reach over 32 of a row. */
@inline function gather(at: usize, lanes: v128): v128 {
  return v128.or(i8x16.swizzle(v128.load(at), lanes), i8x16.swizzle(v128.load(at, 16), i8x16.sub(lanes, i8x16.splat(16))));
}

export function reduceDepth(from: usize, width: i32, to: usize, toWidth: i32, toHeight: i32, columns: usize, rows: usize): void {
  for (let y = 0; y < toHeight; y++, to += toWidth) {
    const upper = from + <i32>load<i16>(rows + 2 * y) * width, lower = from + <i32>load<i16>(rows + 2 * (toHeight + y)) * width;
    for (let x = 0; x < toWidth; x += 8) {
      const base = <i32>load<i16>(columns + 2 * x), lanes = lanesOf(columns + 2 * x, toWidth, base);
      const top = gather(upper + base, lanes), bottom = gather(lower + base, lanes);
      const nearer = i8x16.max_u(top, bottom), farther = i8x16.min_u(top, bottom);
      const second = i8x16.max_u(i8x16.min_u(nearer, zipHigh64(nearer, nearer)), i8x16.max_u(farther, zipHigh64(farther, farther)));
      storeBytes(to + x, second, min(8, toWidth - x));
    }
  }
}

@inline function apart(a: v128, b: v128): v128 {
  return i16x8.gt_s(i16x8.abs(i16x8.sub(a, b)), i16x8.splat(<i16>DEPTH_EDGE));
}

/** 16 times the value that lies `weight` 16ths of the way from `a` to `b`. */
@inline function between(a: v128, b: v128, weight: v128): v128 {
  return i16x8.add(i16x8.shl(a, 4), i16x8.mul(i16x8.sub(b, a), weight));
}

export function enlargeDepth(from: usize, width: i32, to: usize, toWidth: i32, toHeight: i32, columns: usize, rows: usize): void {
  for (let y = 0; y < toHeight; y++, to += toWidth) {
    const ownRow = from + <i32>load<i16>(rows + 2 * y) * width, otherRow = from + <i32>load<i16>(rows + 2 * (toHeight + y)) * width;
    const down = v128.load16_splat(rows + 2 * (2 * toHeight + y)), cornerAbove = i16x8.sub(i16x8.splat(7), down);
    for (let x = 0; x < toWidth; x += 8) {
      const base = <i32>load<i16>(columns + 2 * x) - 1, lanes = lanesOf(columns + 2 * x, toWidth, base);
      const near = i8x16.swizzle(v128.load(ownRow + base), lanes), far = i8x16.swizzle(v128.load(otherRow + base), lanes);
      const own = i16x8.extend_low_i8x16_u(near), beside = i16x8.extend_high_i8x16_u(near);
      const over = i16x8.extend_low_i8x16_u(far), diagonal = i16x8.extend_high_i8x16_u(far);
      const across = v128.load(columns + 2 * (2 * toWidth + x));
      const besideApart = apart(own, beside), overApart = apart(own, over), diagonalApart = apart(own, diagonal);
      const upper = between(own, v128.bitselect(own, beside, besideApart), across);
      const lower = between(v128.bitselect(own, over, overApart), v128.bitselect(own, diagonal, diagonalApart), across);
      const smooth = i16x8.shr_u(i16x8.add(between(upper, lower, down), i16x8.splat(128)), 8);
      const surrounded = v128.andnot(v128.and(v128.and(besideApart, overApart), diagonalApart), apart(beside, over));
      const corner = v128.and(surrounded, i16x8.gt_s(across, cornerAbove));
      storeBytes(to + x, clipToBytes(v128.bitselect(i16x8.avgr_u(beside, over), smooth, corner)), min(8, toWidth - x));
    }
  }
}

export function dilateDepth(from: usize, width: i32, height: i32, to: usize, across: i32, down: i32, row: usize): void {
  for (let y = 0; y < height; y++, to += width) {
    const above = from + clampIndex(y - down, height) * width, below = from + clampIndex(y + down, height) * width;
    borrowRow(row, from + y * width, width);
    for (let x = 0; x < width; x += 16) {
      const sides = i8x16.max_u(v128.load(row + x - across), v128.load(row + x + across));
      const ends = i8x16.max_u(v128.load(above + x), v128.load(below + x));
      storeBytes(to + x, i8x16.max_u(v128.load(row + x), i8x16.max_u(sides, ends)), width - x);
    }
  }
}

/** `reduceDepth` at a ratio of 2, which the renderer needs for every picture's chroma, at twice the speed. */
export function halveDepth(from: usize, width: i32, height: i32, to: usize, rows: usize, stride: i32): void {
  const toWidth = (width + 1) >> 1;
  for (let y = 0; y < height; y += 2, to += toWidth) {
    borrowRow(rows, from + y * width, width);
    borrowRow(rows + stride, from + clampIndex(y + 1, height) * width, width);
    for (let x = 0; x < toWidth; x += 8) {
      const top = v128.load(rows + 2 * x), bottom = v128.load(rows + stride + 2 * x);
      const nearer = i8x16.max_u(top, bottom), farther = i8x16.min_u(top, bottom);
      const second = i16x8.max_s(
        i16x8.min_s(evenBytes(nearer), oddBytes(nearer)), i16x8.max_s(evenBytes(farther), oddBytes(farther)),
      );
      storeBytes(to + x, clipToBytes(second), min(8, toWidth - x));
    }
  }
}
