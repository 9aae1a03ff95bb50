// The cost of each depth at each pixel. The twin in src/kernels/plain defines the results and the tables.
import { NO_PIXEL, RECORD_LUMA, RECORD_MARK, RECORD_SLOPES, SCALE_BITS, SWEEP_ACROSS, SWEEP_CAPS, SWEEP_CENSUS, SWEEP_COLOURS, SWEEP_DOWN, SWEEP_FLOORS, SWEEP_LEVELS, SWEEP_LOWER, SWEEP_SCALES, SWEEP_UPPER, WINDOW } from "../../src/kernels/plain/matching";
import { absDiff8, bytes, opaqueZero } from "../simd";
import { riffle } from "./features";
import { inWindows } from "./windows";

@inline function reversed(v: v128): v128 {
  return i8x16.shuffle(v, v, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
}

@inline function toPlanes(records: usize, block: usize, planes: usize, stride: i32): void {
  riffle(records, block, 16);
  riffle(block, block, 16);
  riffle(block, block, 16);
  riffle(block, planes, stride);
}

@inline function bitCount(v: v128, counts: v128, nibble: v128): v128 {
  return i8x16.add(i8x16.swizzle(counts, v128.and(v, nibble)), i8x16.swizzle(counts, v128.and(i16x8.shr_u(v, 4), nibble)));
}

/** Sixteen hypotheses' bytes of a table: from `first` on, or else two windows if there is a `second`. */
@inline function lanes(table: usize, first: i32, second: i32, windowed: bool): v128 {
  return windowed ? inWindows(table, first, second) : v128.load(table + first);
}

/**
 * One pixel's costs, from eight planes that have the other view's records in the order of the hypotheses. They are those
 * from `first` up to `hypotheses`, or else those of the windows that begin at `first` and at `k`.
 */
@inline function costLine(
  own: usize, planes: usize, stride: i32, hypotheses: i32, sweep: usize, costs: usize, merge: i32, first: i32 = 0, windowed: bool = false, k: i32 = 0,
): void {
  const nil = opaqueZero(hypotheses), nibble = bytes(15, nil), counts = i8x16.add(i8x16(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4), bytes(0, nil));
  const nearCensus = v128.load8_splat(own), farCensus = v128.load8_splat(own, 1);
  const luma = v128.load8_splat(sweep + load<u8>(own, RECORD_LUMA), SWEEP_COLOURS);
  const blue = v128.load8_splat(sweep + load<u8>(own, RECORD_LUMA + 1), SWEEP_COLOURS + 256);
  const red = v128.load8_splat(sweep + load<u8>(own, RECORD_LUMA + 2), SWEEP_COLOURS + 512);
  const across = v128.load8_splat(own, RECORD_SLOPES), down = v128.load8_splat(own, RECORD_SLOPES + 1);
  let i = first;
  do {
    const seen = lanes(planes + 7 * stride, i, k, windowed);
    const near = bitCount(v128.xor(nearCensus, lanes(planes, i, k, windowed)), counts, nibble);
    const bits = i8x16.add(near, bitCount(v128.xor(farCensus, lanes(planes + stride, i, k, windowed)), counts, nibble));
    let cost = i8x16.swizzle(v128.load(sweep, SWEEP_CENSUS), i8x16.min_u(bits, nibble));
    cost = i8x16.add(cost, i8x16.min_u(absDiff8(luma, lanes(planes + 2 * stride, i, k, windowed)), v128.load8_splat(sweep, SWEEP_CAPS)));
    const chroma = i8x16.add_sat_u(absDiff8(blue, lanes(planes + 3 * stride, i, k, windowed)), absDiff8(red, lanes(planes + 4 * stride, i, k, windowed)));
    cost = i8x16.add(cost, i8x16.min_u(i8x16.add_sat_u(chroma, chroma), v128.load8_splat(sweep, SWEEP_CAPS + 1)));
    const slopes = i8x16.add_sat_u(absDiff8(across, lanes(planes + 5 * stride, i, k, windowed)), absDiff8(down, lanes(planes + 6 * stride, i, k, windowed)));
    cost = i8x16.add(cost, i8x16.min_u(slopes, v128.load8_splat(sweep, SWEEP_CAPS + 2)));
    cost = i8x16.add(cost, i8x16.min_u(i8x16.sub_sat_u(lanes(sweep + SWEEP_LOWER, i, k, windowed), seen), v128.load8_splat(sweep, SWEEP_CAPS + 3)));
    cost = v128.bitselect(cost, v128.load8_splat(own, RECORD_MARK), i8x16.le_u(seen, lanes(sweep + SWEEP_UPPER, i, k, windowed)));
    const to = windowed ? costs : costs + i;
    if (merge) {
      const other = v128.load(to);
      cost = i8x16.avgr_u(i8x16.min_u(cost, other), i8x16.avgr_u(cost, other));
    }
    v128.store(to, i8x16.max_u(cost, lanes(sweep + SWEEP_FLOORS, i, k, windowed)));
    i += 16;
  } while (!windowed && i < hypotheses);
}

function mirror(row: usize, length: i32): void {
  for (let left = row, right = row + length - 16; left <= right; left += 16, right -= 16) {
    const first = reversed(v128.load(left));
    v128.store(left, reversed(v128.load(right)));
    v128.store(right, first);
  }
}

export function matchRows(
  own: usize, other: usize, width: i32, height: i32, top: i32, rows: i32, hypotheses: i32, shiftX: i32, shiftY: i32, step: i32,
  sweep: usize, costs: usize, merge: i32, scratch: usize, windows: usize,
): void {
  const stride = (width + hypotheses + 31) & ~15, first = step > 0 ? shiftX : shiftX - hypotheses + 1;
  const from = max(0, -first), to = min(width + hypotheses, width - first), planes = scratch + 128, marks = planes + 7 * stride;
  for (let y = top; y < top + rows; y++) {
    memory.fill(marks, <u8>NO_PIXEL, stride);
    if (<u32>(y + shiftY) < <u32>height && from < to) {
      for (let x = from; x < to; x += 16) toPlanes(other + 8 * ((y + shiftY) * width + first + x), scratch, planes + x, stride);
      memory.fill(marks + to, <u8>NO_PIXEL, 16);
    }
    for (let plane = 0; step < 0 && plane < 8; plane++) mirror(planes + plane * stride, stride);
    const start = step > 0 ? planes : planes + stride - hypotheses;
    const records = own + 8 * y * width;
    if (windows) {
      for (let x = 0; x < width; x++, costs += 16, windows += 2) {
        const from = <i32>load<u8>(windows), line = start + step * x;
        if (<i32>load<u8>(windows, 1) == from + WINDOW) costLine(records + 8 * x, line, stride, from + 16, sweep, costs - from, merge, from);
        else costLine(records + 8 * x, line, stride, 0, sweep, costs, merge, from, true, load<u8>(windows, 1));
      }
    } else {
      for (let x = 0; x < width; x++, costs += hypotheses) costLine(records + 8 * x, start + step * x, stride, hypotheses, sweep, costs, merge);
    }
  }
}

export function matchRays(
  own: usize, other: usize, width: i32, height: i32, top: i32, rows: i32, hypotheses: i32,
  sweep: usize, costs: usize, merge: i32, scratch: usize,
): void {
  const nothing = scratch + 128, places = scratch + 144, records = places + 64, planes = records + 128;
  memory.fill(nothing, <u8>NO_PIXEL, 8);
  for (let y = top; y < top + rows; y++) {
    for (let x = 0; x < width; x++, costs += hypotheses) {
      for (let i = 0; i < hypotheses; i += 16) {
        for (let k = 0; k < 64; k += 16) {
          const at = sweep + 4 * i + k, scale = v128.load(at, SWEEP_SCALES);
          const u = i32x4.shr_s(i32x4.add(i32x4.mul(scale, i32x4.splat(x)), v128.load(at, SWEEP_ACROSS)), SCALE_BITS);
          const v = i32x4.shr_s(i32x4.add(i32x4.mul(scale, i32x4.splat(y)), v128.load(at, SWEEP_DOWN)), SCALE_BITS);
          const inside = v128.and(i32x4.lt_u(u, i32x4.splat(width)), i32x4.lt_u(v, i32x4.splat(height)));
          const address = i32x4.add(i32x4.splat(<i32>other), i32x4.shl(i32x4.add(i32x4.mul(v, i32x4.splat(width)), u), 3));
          v128.store(places + k, v128.bitselect(address, i32x4.splat(<i32>nothing), inside));
        }
        for (let k = 0; k < 64; k += 8)
          v128.store(records + 2 * k, v128.load64_lane(load<u32>(places + k, 4), v128.load64_zero(load<u32>(places + k)), 1));
        toPlanes(records, scratch, planes + i, hypotheses);
      }
      costLine(own + 8 * (y * width + x), planes, hypotheses, hypotheses, sweep, costs, merge);
    }
  }
}

export function favourLevels(costs: usize, pixels: i32, hypotheses: i32, sweep: usize, levels: usize, strengths: usize, reach: i32, windows: usize): void {
  const tolerance = i8x16.splat(<i8>reach);
  for (let p = 0; p < pixels; p++, costs += hypotheses) {
    if (!load<u8>(strengths + p)) continue;
    const level = v128.load8_splat(levels + p), strength = v128.load8_splat(strengths + p);
    for (let i = 0; i < hypotheses; i += 16) {
      const own = windows ? inWindows(sweep + SWEEP_LEVELS, load<u8>(windows + 2 * p), load<u8>(windows + 2 * p, 1)) : v128.load(sweep + i, SWEEP_LEVELS);
      const near = i8x16.eq(i8x16.sub_sat_u(absDiff8(level, own), tolerance), i32x4.splat(0));
      v128.store(costs + i, i8x16.add_sat_u(v128.load(costs + i), v128.andnot(strength, near)));
    }
  }
}
