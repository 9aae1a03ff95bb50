// Callers' planes are packed. Working planes have a stride, with 16 spare bytes either side of each row.
import { LANES, loadLanes, repeatedAt, storeLanes } from "../sample";

/** Repeats the first and last sample of a row into its margins. */
@inline export function extendRow(row: usize, width: i32): void {
  v128.store(row - 16, v128.load8_splat(row));
  v128.store(row + width, v128.load8_splat(row + width - 1));
}

/** Copies a packed row to `row`, with margins. */
@inline export function borrowRow(row: usize, from: usize, width: i32): void {
  for (let x = 0; x < width; x += 16) v128.store(row + x, v128.load(from + x));
  extendRow(row, width);
}

// The same two for samples of either size.
@inline export function extendSamples(row: usize, width: i32): void {
  storeLanes(row - LANES, repeatedAt(row));
  storeLanes(row + width, repeatedAt(row + width - 1));
}
@inline export function borrowSamples(row: usize, from: usize, width: i32): void {
  for (let x = 0; x < width; x += LANES) storeLanes(row + x, loadLanes(from + x));
  extendSamples(row, width);
}

@inline export function clampIndex(index: i32, count: i32): i32 {
  return min(max(index, 0), count - 1);
}

export function padPlane(padded: usize, stride: i32, from: usize, width: i32, height: i32): void {
  for (let y = 0; y < height; y++) borrowRow(padded + y * stride, from + y * width, width);
}

/** Each byte of `own` replaced by its left neighbour. */
@inline export function leftBytes(before: v128, own: v128): v128 {
  return i8x16.shuffle(before, own, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
}
@inline export function rightBytes(own: v128, after: v128): v128 {
  return i8x16.shuffle(own, after, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
}

/** By the nearness of warped samples: those that are no crack between two nearer neighbours. */
@inline export function soundOf(left: v128, own: v128, right: v128, crackDepth: v128): v128 {
  const zero = i32x4.splat(0), limit = v128.andnot(i8x16.add_sat_u(own, crackDepth), i8x16.eq(own, zero));
  return i8x16.eq(i8x16.sub_sat_u(i8x16.min_u(left, right), limit), zero);
}
