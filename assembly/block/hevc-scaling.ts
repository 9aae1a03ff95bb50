// The scaling of HEVC levels (clause 8.6.3), and of weighted references.
import { extraBits, loadEight, storeEight } from "../sample";
import { addDot, factorPair } from "../simd";

export function dequantizeHevc(levels: usize, coefficients: usize, count: i32, scale: i32, shift: i32): void {
  const factor = i32x4.splat(scale), half = i32x4.splat(1 << (shift - 1));
  for (let at = 0; at < 2 * count; at += 16) {
    const low = i32x4.add(i32x4.mul(v128.load16x4_s(levels + at), factor), half);
    const high = i32x4.add(i32x4.mul(v128.load16x4_s(levels + at, 8), factor), half);
    v128.store(coefficients + at, i16x8.narrow_i32x4_s(i32x4.shr_s(low, shift), i32x4.shr_s(high, shift)));
  }
}

/** Explicit weighting of a whole reference picture, through the 14-bit intermediate range. */
export function weighPicture(
  from: usize, to: usize, stride: i32, width: i32, height: i32, weight: i32, round: i32, shift: i32, offset: i32,
): void {
  const factor = factorPair(weight, 0), rounding = i32x4.splat(round), offsets = i32x4.splat(offset);
  for (let y = 0; y < height; y++, from += stride, to += stride) {
    for (let x = 0; x < width; x += 4) {
      const samples = i32x4.shl(i32x4.extend_low_i16x8_u(loadEight(from + x)), 6 - extraBits());
      const weighed = i32x4.add(i32x4.shr_s(addDot(rounding, samples, factor), shift), offsets);
      storeEight(to + x, i16x8.narrow_i32x4_s(weighed, weighed), min(4, width - x));
    }
  }
}
