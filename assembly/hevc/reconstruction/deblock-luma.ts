// The luma deblocking filter (clauses 8.7.2.5.3 and 8.7.2.5.7) on eight lines: two segments, each with its own tc.
import { DEEP, loadEight, SAMPLE_SHIFT, storeEight } from "../../sample";
import { shorts, transpose8x8, zipHigh16, zipHigh32, zipLow16, zipLow32, zipLow64, zipLow8 } from "../../simd";

/** A segment is decided by its first and last lines. */
@inline function firstLine(v: v128): v128 {
  return v128.shuffle<u16>(v, v, 0, 0, 0, 0, 4, 4, 4, 4);
}
@inline function lastLine(v: v128): v128 {
  return v128.shuffle<u16>(v, v, 3, 3, 3, 3, 7, 7, 7, 7);
}
@inline function overSegment(v: v128): v128 {
  return i16x8.add(firstLine(v), lastLine(v));
}

@inline function within(value: v128, limit: v128): v128 {
  return i16x8.min_s(limit, i16x8.max_s(i16x8.neg(limit), value));
}
@inline function gap(a: v128, b: v128): v128 {
  return i16x8.abs(i16x8.sub(a, b));
}
@inline function bend(a: v128, b: v128, c: v128): v128 {
  return gap(i16x8.add(a, c), i16x8.add(b, b));
}
@inline function below(value: v128, limit: i32): v128 {
  return i16x8.lt_s(value, i16x8.splat(<i16>limit));
}
@inline function roundedShift(value: v128, shift: i32): v128 {
  return i16x8.shr_s(i16x8.add(value, shorts(1 << (shift - 1), 0)), shift);
}
@inline function storeRow(at: usize, row: v128): void {
  storeEight(at, row, 8);
}
@inline function towards(old: v128, filtered: v128, limit: v128): v128 {
  return i16x8.add(old, within(i16x8.sub(filtered, old), limit));
}

/**
 * Filters one side, whose row at the edge is `at`. `delta` is the normal filter's change to that row.
 * `strongLimit` and `secondLimit` are zero in lanes that the strong filter, or the second row's, must leave alone.
 */
@inline function filterSide(at: usize, step: i32, other0: v128, other1: v128, delta: v128, secondLimit: v128, strongLimit: v128): void {
  const r0 = loadEight(at), r1 = loadEight(at + step), r2 = loadEight(at + 2 * step);
  const second = within(i16x8.shr_s(i16x8.add(i16x8.sub(i16x8.avgr_u(r2, r0), r1), delta), 1), secondLimit);
  let out0 = i16x8.add(r0, delta), out1 = i16x8.add(r1, second);
  if (v128.any_true(strongLimit)) {
    const inner = i16x8.add(i16x8.add(r1, r0), other0), wide = i16x8.add(inner, r2);
    const outer = i16x8.shl(i16x8.add(loadEight(at + 3 * step), r2), 1);
    out0 = towards(out0, roundedShift(i16x8.add(i16x8.add(wide, inner), other1), 3), strongLimit);
    out1 = towards(out1, roundedShift(wide, 2), strongLimit);
    storeRow(at + 2 * step, towards(r2, roundedShift(i16x8.add(outer, wide), 3), strongLimit));
  }
  storeRow(at, out0);
  storeRow(at + step, out1);
}

/** `at` is the first row below the edge. Gives whether anything was filtered. */
export function filterHorizontalEdge(at: usize, stride: i32, beta: i32, firstTc: i32, secondTc: i32): bool {
  const p2 = loadEight(at - 3 * stride), p1 = loadEight(at - 2 * stride), p0 = loadEight(at - stride);
  const q0 = loadEight(at), q1 = loadEight(at + stride), q2 = loadEight(at + 2 * stride);
  const dp = bend(p2, p1, p0), dq = bend(q2, q1, q0), dpq = i16x8.add(dp, dq);
  const tc = v128.and(zipLow64(i16x8.splat(<i16>firstTc), i16x8.splat(<i16>secondTc)), below(overSegment(dpq), beta));
  if (!v128.any_true(tc)) return false;

  const slope = i16x8.add(gap(loadEight(at - 4 * stride), p0), gap(loadEight(at + 3 * stride), q0));
  const smallStep = i16x8.lt_s(gap(p0, q0), roundedShift(i16x8.mul(tc, i16x8.splat(5)), 1));
  const flat = v128.and(v128.and(below(i16x8.shl(dpq, 1), beta >> 2), below(slope, beta >> 3)), smallStep);
  const strong = v128.and(firstLine(flat), lastLine(flat)), strongLimit = v128.and(i16x8.shl(tc, 1), strong);

  // (9 (q0 − p0) − 3 (q1 − p1) + 8) >> 4, by a rounding multiply, which does not overflow at 12 bits.
  const raw = i16x8.q15mulr_sat_s(i16x8.sub(i16x8.mul(i16x8.sub(q0, p0), i16x8.splat(3)), i16x8.sub(q1, p1)), i16x8.splat(3 << 11));
  const limit = v128.andnot(v128.and(tc, i16x8.lt_s(i16x8.abs(raw), i16x8.mul(tc, i16x8.splat(10)))), strong);
  const delta = within(raw, limit), half = i16x8.shr_s(limit, 1), sideBeta = (beta + (beta >> 1)) >> 3;
  filterSide(at - stride, -stride, q0, q1, delta, v128.and(half, below(overSegment(dp), sideBeta)), strongLimit);
  filterSide(at, stride, p0, p1, i16x8.neg(delta), v128.and(half, below(overSegment(dq), sideBeta)), strongLimit);
  return true;
}

@inline function zipRows(from: usize, stride: i32): v128 {
  return zipLow8(v128.load64_zero(from), v128.load64_zero(from + stride));
}
@inline function storeTwoRows(to: usize, stride: i32, rows: v128): void {
  v128.store64_lane(to, rows, 0);
  v128.store64_lane(to + stride, rows, 1);
}

function turnBlock(to: usize, toStride: i32, from: usize, stride: i32): void {
  if (DEEP) {
    transpose8x8(to << 1, 2 * toStride, from << 1, 2 * stride);
    return;
  }
  const r01 = zipRows(from, stride), r23 = zipRows(from + 2 * stride, stride);
  const r45 = zipRows(from + 4 * stride, stride), r67 = zipRows(from + 6 * stride, stride);
  const topLeft = zipLow16(r01, r23), topRight = zipHigh16(r01, r23);
  const bottomLeft = zipLow16(r45, r67), bottomRight = zipHigh16(r45, r67);
  storeTwoRows(to, toStride, zipLow32(topLeft, bottomLeft));
  storeTwoRows(to + 2 * toStride, toStride, zipHigh32(topLeft, bottomLeft));
  storeTwoRows(to + 4 * toStride, toStride, zipLow32(topRight, bottomRight));
  storeTwoRows(to + 6 * toStride, toStride, zipHigh32(topRight, bottomRight));
}

const turned = memory.data(64 << SAMPLE_SHIFT, 16) >> SAMPLE_SHIFT;

/** `at` is the first column right of the edge. */
export function filterVerticalEdge(at: usize, stride: i32, beta: i32, firstTc: i32, secondTc: i32): void {
  turnBlock(turned, 8, at - 4, stride);
  if (filterHorizontalEdge(turned + 32, 8, beta, firstTc, secondTc)) turnBlock(at - 4, stride, turned, 8);
}
