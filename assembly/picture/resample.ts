// Separable resampling by two, rounded once. The twin in src/kernels/plain defines the results.
import { clipToBytes, storeBytes, zipLow16 } from "../simd";
import { clampIndex } from "./rows";

/** Filters down the columns into a row of 32-bit sums, with 32 repeated sums in each margin. */
@inline function filterColumns(
  sums: usize, from: usize, width: i32, height: i32, firstRow: i32, taps: usize, count: i32, scale: i32,
): void {
  for (let k = 0; k < count; k++) {
    const row = from + clampIndex(firstRow + k, height) * width;
    const tap = i16x8.splat(<i16>(scale ? scale : load<i32>(taps + 4 * k)));
    for (let x = 0; x < width; x += 8) {
      const samples = v128.load8x8_u(row + x), at = sums + 4 * x;
      const low = i32x4.extmul_low_i16x8_s(samples, tap), high = i32x4.extmul_high_i16x8_s(samples, tap);
      v128.store(at, k ? i32x4.add(v128.load(at), low) : low);
      v128.store(at, k ? i32x4.add(v128.load(at, 16), high) : high, 16);
    }
  }
  const first = v128.load32_splat(sums), last = v128.load32_splat(sums + 4 * (width - 1));
  for (let at = 0; at < 128; at += 16) {
    v128.store(sums - 16 - at, first);
    v128.store(sums + 4 * width + at, last);
  }
}

@inline function evenSums(at: usize): v128 {
  return v128.shuffle<u32>(v128.load(at), v128.load(at, 16), 0, 2, 4, 6);
}

export function downsample(
  from: usize, width: i32, height: i32, to: usize, taps: usize, count: i32, shift: i32, sums: usize,
): void {
  const toWidth = (width + 1) >> 1, centre = (count - 1) >> 1, half = i32x4.splat((1 << (2 * shift)) >> 1);
  for (let y = 0; 2 * y < height; y++, to += toWidth) {
    filterColumns(sums, from, width, height, 2 * y - centre, taps, count, 0);
    for (let x = 0; x < toWidth; x += 8) {
      let low = half, high = half;
      for (let k = 0; k < count; k++) {
        const at = sums + 4 * (2 * x + k - centre), tap = v128.load32_splat(taps + 4 * k);
        low = i32x4.add(low, i32x4.mul(evenSums(at), tap));
        high = i32x4.add(high, i32x4.mul(evenSums(at + 32), tap));
      }
      const samples = i16x8.narrow_i32x4_s(i32x4.shr_s(low, 2 * shift), i32x4.shr_s(high, 2 * shift));
      storeBytes(to + x, clipToBytes(samples), min(8, toWidth - x));
    }
  }
}

export function upsample(
  from: usize, toWidth: i32, toHeight: i32, to: usize, taps: usize, count: i32, shift: i32, sums: usize,
): void {
  const width = (toWidth + 1) >> 1, height = (toHeight + 1) >> 1, before = (count >> 1) - 1;
  const half = i32x4.splat((1 << (2 * shift)) >> 1);
  for (let y = 0; y < toHeight; y++, to += toWidth) {
    if (y & 1) filterColumns(sums, from, width, height, (y >> 1) - before, taps, count, 0);
    else filterColumns(sums, from, width, height, y >> 1, taps, 1, 1 << shift);
    for (let x = 0; x < width; x += 4) {
      let odd = half;
      for (let k = 0; k < count; k++) {
        odd = i32x4.add(odd, i32x4.mul(v128.load(sums + 4 * (x + k - before)), v128.load32_splat(taps + 4 * k)));
      }
      odd = i32x4.shr_s(odd, 2 * shift);
      const even = i32x4.shr_s(i32x4.add(i32x4.shl(v128.load(sums + 4 * x), shift), half), 2 * shift);
      const samples = zipLow16(i16x8.narrow_i32x4_s(even, even), i16x8.narrow_i32x4_s(odd, odd));
      storeBytes(to + 2 * x, clipToBytes(samples), min(8, toWidth - 2 * x));
    }
  }
}
