// Depth filters that keep edges. The twin in src/kernels/plain defines the results.
import { DEPTH_EDGE } from "../../src/kernels/plain/tuning";
import { clipToBytes, evenBytes, oddBytes, storeBytes } from "../simd";
import { borrowRow, clampIndex } from "./rows";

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

@inline function apart(a: v128, b: v128): v128 {
  return i16x8.gt_s(i16x8.abs(i16x8.sub(a, b)), i16x8.splat(<i16>DEPTH_EDGE));
}

@inline function quadrant(own: v128, beside: v128, over: v128, diagonal: v128): v128 {
  const besideApart = apart(own, beside), overApart = apart(own, over), diagonalApart = apart(own, diagonal);
  const sides = i16x8.add(v128.bitselect(own, beside, besideApart), v128.bitselect(own, over, overApart));
  const thrice = i16x8.mul(i16x8.add(i16x8.add(own, i16x8.shl(own, 1)), sides), i16x8.splat(3));
  const smooth = i16x8.shr_u(i16x8.add(i16x8.add(thrice, v128.bitselect(own, diagonal, diagonalApart)), i16x8.splat(8)), 4);
  const corner = v128.andnot(v128.and(v128.and(besideApart, overApart), diagonalApart), apart(beside, over));
  return v128.bitselect(i16x8.avgr_u(beside, over), smooth, corner);
}

export function doubleDepth(from: usize, toWidth: i32, toHeight: i32, to: usize, rows: usize, stride: i32): void {
  const width = (toWidth + 1) >> 1, height = (toHeight + 1) >> 1, other = rows + stride;
  for (let y = 0; y < toHeight; y++, to += toWidth) {
    borrowRow(rows, from + (y >> 1) * width, width);
    borrowRow(other, from + clampIndex((y >> 1) + 2 * (y & 1) - 1, height) * width, width);
    for (let x = 0; x < width; x += 8) {
      const own = v128.load8x8_u(rows + x), over = v128.load8x8_u(other + x);
      const left = quadrant(own, v128.load8x8_u(rows + x - 1), over, v128.load8x8_u(other + x - 1));
      const right = quadrant(own, v128.load8x8_u(rows + x + 1), over, v128.load8x8_u(other + x + 1));
      storeBytes(to + 2 * x, v128.or(left, i16x8.shl(right, 8)), toWidth - 2 * x);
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
