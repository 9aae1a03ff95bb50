// @ts-nocheck This file is AssemblyScript: the example as a SIMD kernel. Planes are rows of bytes with no gaps.
import { weight } from './filter.js';

/** The 64ths of a sum as a sample. */
function sampleOf(sum: i32): u8 {
  return <u8>min(max((sum + 32) >> 6, 0), 255);
}

/** Eight samples from the sums of two pairs of taps, each for four samples. */
function samplesOf(low: v128, high: v128): v128 {
  const half = i32x4.splat(32);
  const words = i16x8.narrow_i32x4_s(i32x4.shr_s(i32x4.add(low, half), 6), i32x4.shr_s(i32x4.add(high, half), 6));
  return i8x16.narrow_i16x8_u(words, words);
}

/** Writes the four taps of each of `count` places, as 16-bit numbers. */
function planTaps(taps: usize, count: i32, ratio: f64): void {
  for (let i = 0; i < count; i++) {
    const phase = i / ratio - Math.floor(i / ratio);
    for (let tap = 0; tap < 4; tap++) store<i16>(taps + 8 * i + 2 * tap, <i16>weight(tap, phase));
  }
}

/** The two sums of pairs of taps, for each of the two samples whose places are at `places`. */
function pairSums(row: usize, places: usize, taps: usize): v128 {
  const samples = v128.load32_lane(row + load<i32>(places, 4), v128.load32_zero(row + load<i32>(places)), 1);
  return i32x4.dot_i16x8_s(i16x8.extend_low_i8x16_u(samples), v128.load(taps));
}

function fourSums(row: usize, places: usize, taps: usize): v128 {
  const first = pairSums(row, places, taps);
  const second = pairSums(row, places + 8, taps + 16);
  return i32x4.add(i32x4.shuffle(first, second, 0, 2, 4, 6), i32x4.shuffle(first, second, 1, 3, 5, 7));
}

/** `row` has one more sample before it, and two after it. */
function across(row: usize, to: usize, count: i32, places: usize, taps: usize): void {
  let x = 0;
  // Without this branch the kernel is scalar, and `mvd bench` times it both ways.
  if (ASC_FEATURE_SIMD) {
    for (; x + 8 <= count; x += 8) {
      const low = fourSums(row, places + 4 * x, taps + 8 * x);
      v128.store64_lane(to + x, samplesOf(low, fourSums(row, places + 4 * x + 16, taps + 8 * x + 32)), 0);
    }
  }
  for (; x < count; x++) {
    let sum = 0;
    const from = row + load<i32>(places + 4 * x);
    for (let tap = 0; tap < 4; tap++) sum += <i32>load<i16>(taps + 8 * x + 2 * tap) * <i32>load<u8>(from + tap);
    store<u8>(to + x, sampleOf(sum));
  }
}

/** Makes one row from the four that begin with row `first`. */
function down(from: usize, width: i32, height: i32, first: i32, to: usize, taps: usize): void {
  let x = 0;
  if (ASC_FEATURE_SIMD) {
    for (; x + 8 <= width; x += 8) {
      let low = i32x4.splat(0);
      let high = low;
      for (let tap = 0; tap < 4; tap++) {
        const samples = v128.load8x8_u(from + min(max(first + tap, 0), height - 1) * width + x);
        const factor = v128.load16_splat(taps + 2 * tap);
        low = i32x4.add(low, i32x4.extmul_low_i16x8_s(samples, factor));
        high = i32x4.add(high, i32x4.extmul_high_i16x8_s(samples, factor));
      }
      v128.store64_lane(to + x, samplesOf(low, high), 0);
    }
  }
  for (; x < width; x++) {
    let sum = 0;
    for (let tap = 0; tap < 4; tap++)
      sum += <i32>load<i16>(taps + 2 * tap) * <i32>load<u8>(from + min(max(first + tap, 0), height - 1) * width + x);
    store<u8>(to + x, sampleOf(sum));
  }
}

/** `scratch` has room for four bytes for each sample of the larger plane, and for 16 for each of its rows and columns. */
export function upsampler_example(
  from: usize,
  width: i32,
  height: i32,
  to: usize,
  toWidth: i32,
  toHeight: i32,
  scratch: usize,
  ratioAcross: f64,
  ratioDown: f64,
): void {
  const taps = scratch;
  const places = taps + 8 * max(toWidth, toHeight);
  const row = places + 4 * toWidth;
  const wide = row + width + 3;

  planTaps(taps, toWidth, ratioAcross);
  for (let x = 0; x < toWidth; x++) store<i32>(places + 4 * x, <i32>(x / ratioAcross));
  for (let y = 0; y < height; y++) {
    // The row is copied with its ends repeated, so that no tap needs a check.
    store<u8>(row, load<u8>(from + y * width));
    memory.copy(row + 1, from + y * width, width);
    memory.fill(row + 1 + width, load<u8>(row + width), 2);
    across(row, wide + y * toWidth, toWidth, places, taps);
  }

  planTaps(taps, toHeight, ratioDown);
  for (let y = 0; y < toHeight; y++) down(wide, toWidth, height, <i32>(y / ratioDown) - 1, to + y * toWidth, taps + 8 * y);
}
