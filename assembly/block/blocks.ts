// Copies, averages, sums and differences of blocks.
import { loadEight, storeEight } from "../sample";
import { clipToBytes, evenBytes, oddBytes, storeBytes, zipLow8 } from "../simd";
import { RECON_STRIDE, residual8, stripWidth } from "./common";

/** Up to 20 columns, for a width that is known when this is compiled. */
@inline function meanOfRows(
  to: usize, toStride: i32, a: usize, aStride: i32, b: usize, bStride: i32, width: i32, height: i32,
): void {
  let y = height;
  do {
    storeBytes(to, i8x16.avgr_u(v128.load(a), v128.load(b)), width);
    if (width > 16) storeBytes(to + 16, i8x16.avgr_u(v128.load(a, 16), v128.load(b, 16)), width - 16);
    to += toStride;
    a += aStride;
    b += bStride;
  } while (--y > 0);
}

/** The rounded mean of two blocks; of a block and itself, a copy. */
@inline export function meanOfBlocks(
  to: usize, toStride: i32, a: usize, aStride: i32, b: usize, bStride: i32, width: i32, height: i32,
): void {
  // Motion search asks for these widths nearly always, and is spared the test of the width in every row.
  if (width == 16) meanOfRows(to, toStride, a, aStride, b, bStride, 16, height);
  else if (width == 8) meanOfRows(to, toStride, a, aStride, b, bStride, 8, height);
  else if (width == 20) meanOfRows(to, toStride, a, aStride, b, bStride, 20, height);
  else if (width == 12) meanOfRows(to, toStride, a, aStride, b, bStride, 12, height);
  else {
    for (let y = height; y > 0; y--, to += toStride, a += aStride, b += bStride) {
      let x = 0;
      do {
        storeBytes(to + x, i8x16.avgr_u(v128.load(a + x), v128.load(b + x)), stripWidth(width, x, 16));
      } while (width > 16 && (x += 16) < width);
    }
  }
}

export function copyBlock(to: usize, toStride: i32, from: usize, stride: i32, /* fixed */ width: i32, height: i32): void {
  meanOfBlocks(to, toStride, from, stride, from, stride, width, height);
}

export function copyRows(to: usize, toStride: i32, from: usize, stride: i32, height: i32, /* fixed */ width: i32): void {
  meanOfBlocks(to, toStride, from, stride, from, stride, width, height);
}

/** The C library's `memcpy`. Its stock body leaves wasm for short runs, which costs more than the copy. */
export function copyBytes(to: usize, from: usize, count: u32): usize {
  if (count >= 512) {
    memory.copy(to, from, count);
  } else if (count >= 16) {
    for (let at: u32 = 0; at + 16 < count; at += 16) v128.store(to + at, v128.load(from + at));
    v128.store(to + count - 16, v128.load(from + count - 16));
  } else if (count) {
    storeBytes(to, v128.load(from), count);
  }
  return to;
}

/** Bi-prediction with `weight`/64 of the first block. x265 passes a weight too, but always means one half. */
export function average(
  to: usize, toStride: i32, a: usize, aStride: i32, b: usize, bStride: i32, weight: i32,
  /* fixed */ width: i32, height: i32, weighted: i32,
): void {
  if (!weighted || weight == 32) {
    meanOfBlocks(to, toStride, a, aStride, b, bStride, width, height);
    return;
  }
  const aWeight = i16x8.splat(<i16>weight), bWeight = i16x8.splat(<i16>(64 - weight)), half = i16x8.splat(32);
  for (let y = 0; y < height; y++, to += toStride, a += aStride, b += bStride) {
    const low = weighPair(a, aWeight, b, bWeight, half);
    const high = width > 8 ? weighPair(a + 8, aWeight, b + 8, bWeight, half) : low;
    storeBytes(to, i8x16.narrow_i16x8_u(low, high), width);
  }
}

@inline function weighPair(a: usize, aWeight: v128, b: usize, bWeight: v128, half: v128): v128 {
  const sum = i16x8.add(i16x8.mul(v128.load8x8_u(a), aWeight), i16x8.mul(v128.load8x8_u(b), bWeight));
  return i16x8.shr_s(i16x8.add(sum, half), 6);
}

@inline export function subtractBlocks(
  to: usize, toStride: i32, a: usize, b: usize, aStride: i32, bStride: i32, /* fixed */ width: i32, height: i32,
): void {
  for (let y = 0; y < height; y++, to += 2 * toStride, a += aStride, b += bStride) {
    for (let x = 0; x < width; x += 8) storeBytes(to + 2 * x, residual8(a + x, b + x), 2 * stripWidth(width, x, 8));
  }
}

@inline export function addResidual(
  to: usize, toStride: i32, prediction: usize, residual: usize, predictionStride: i32, residualStride: i32,
  /* fixed */ width: i32, height: i32,
): void {
  for (let y = 0; y < height; y++, to += toStride, prediction += predictionStride, residual += 2 * residualStride) {
    for (let x = 0; x < width; x += 8) {
      const sum = i16x8.add_sat_s(loadEight(prediction + x), v128.load(residual + 2 * x));
      storeEight(to + x, sum, stripWidth(width, x, 8));
    }
  }
}

/** Splits rows of eight UV pairs into the two halves of rows of `toStride`. */
export function splitChroma(to: usize, from: usize, stride: i32, height: i32, /* fixed */ toStride: i32): void {
  for (let y = 0; y < height; y++, to += toStride, from += stride) {
    const pairs = v128.load(from);
    const planes = i8x16.narrow_i16x8_u(evenBytes(pairs), oddBytes(pairs));
    v128.store64_lane(to, planes, 0);
    v128.store64_lane(to + (toStride >> 1), planes, 1);
  }
}

export function interleavePlanes(
  to: usize, toStride: i32, u: usize, uStride: i32, v: usize, vStride: i32, width: i32, height: i32,
): void {
  interleave(to, toStride, u, uStride, v, vStride, width, height);
}

export function joinChroma(to: usize, toStride: i32, u: usize, v: usize, height: i32): void {
  interleave(to, toStride, u, RECON_STRIDE, v, RECON_STRIDE, 8, height);
}

@inline function interleave(
  to: usize, toStride: i32, u: usize, uStride: i32, v: usize, vStride: i32, width: i32, height: i32,
): void {
  for (let y = 0; y < height; y++, to += toStride, u += uStride, v += vStride) {
    for (let x = 0; x < width; x += 8) {
      storeBytes(to + 2 * x, zipLow8(v128.load64_zero(u + x), v128.load64_zero(v + x)), 2 * (width - x));
    }
  }
}

/** Means of 2×2 cells: the mean of the two vertical means. */
@inline function cellMeans(top: usize, stride: i32): v128 {
  const columns = i8x16.avgr_u(v128.load(top), v128.load(top + stride));
  return clipToBytes(i16x8.avgr_u(evenBytes(columns), oddBytes(columns)));
}

/** The look-ahead's half-size picture, at its four half-sample phases. */
export function halfSizePhases(
  from: usize, whole: usize, right: usize, below: usize, diagonal: usize, stride: i32, toStride: i32,
  width: i32, height: i32,
): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += 8) {
      const at = from + 2 * (y * stride + x), offset = y * toStride + x, count = min(8, width - x);
      storeBytes(whole + offset, cellMeans(at, stride), count);
      storeBytes(right + offset, cellMeans(at + 1, stride), count);
      storeBytes(below + offset, cellMeans(at + stride, stride), count);
      storeBytes(diagonal + offset, cellMeans(at + stride + 1, stride), count);
    }
  }
}
