// Sums of absolute Hadamard-transformed differences.
import { DEEP } from "../sample";
import { sum32, zipHigh16, zipHigh32, zipHigh64, zipLow16, zipLow32, zipLow64 } from "../simd";
import { roughResidual8 } from "./common";

// With deep samples a sum may reach the limit of 16 bits. It then stays there, which keeps a large error large.
@inline function plus(a: v128, b: v128): v128 {
  return DEEP ? i16x8.add_sat_s(a, b) : i16x8.add(a, b);
}
@inline function minus(a: v128, b: v128): v128 {
  return DEEP ? i16x8.sub_sat_s(a, b) : i16x8.sub(a, b);
}
/** The least value has no magnitude in 16 bits. */
@inline function magnitude(v: v128): v128 {
  return i16x8.abs(DEEP ? i16x8.max_s(v, i16x8.splat(-i16.MAX_VALUE)) : v);
}

/** The last two butterflies. |p + q| + |p - q| is 2 max(|p|, |q|), so the very last is a maximum and the sum is halved. */
@inline function finish(left: v128, right: v128): v128 {
  const sums = magnitude(plus(left, right));
  const differences = magnitude(minus(left, right));
  return i16x8.max_s(zipLow64(sums, differences), zipHigh64(sums, differences));
}

/** Half the absolute sum over four rows of eight: as two 4×4 transforms, or as one that is 8 wide. */
@inline function tile(d0: v128, d1: v128, d2: v128, d3: v128, wide: bool): v128 {
  const s01 = plus(d0, d1), m01 = minus(d0, d1), s23 = plus(d2, d3), m23 = minus(d2, d3);
  const v0 = plus(s01, s23), v1 = minus(s01, s23), v2 = plus(m01, m23), v3 = minus(m01, m23);
  let left01 = zipLow16(v0, v1), right01 = zipHigh16(v0, v1), left23 = zipLow16(v2, v3), right23 = zipHigh16(v2, v3);
  if (wide) {
    const sum01 = plus(left01, right01), sum23 = plus(left23, right23);
    right01 = minus(left01, right01);
    right23 = minus(left23, right23);
    left01 = sum01;
    left23 = sum23;
  }
  return plus(
    finish(zipLow32(left01, left23), zipHigh32(left01, left23)),
    finish(zipLow32(right01, right23), zipHigh32(right01, right23)),
  );
}

@inline function tile8x4(a: usize, aStride: i32, b: usize, bStride: i32): v128 {
  const a2 = a + 2 * aStride, b2 = b + 2 * bStride;
  return tile(
    roughResidual8(a, b), roughResidual8(a + aStride, b + bStride), roughResidual8(a2, b2), roughResidual8(a2 + aStride, b2 + bStride), false,
  );
}

/** Two rows of four differences, side by side. */
@inline function residual4x2(a: usize, aStride: i32, b: usize, bStride: i32): v128 {
  return zipLow64(roughResidual8(a, b), roughResidual8(a + aStride, b + bStride));
}

@inline function tile4x4(a: usize, aStride: i32, b: usize, bStride: i32): v128 {
  const top = residual4x2(a, aStride, b, bStride);
  const bottom = residual4x2(a + 2 * aStride, aStride, b + 2 * bStride, bStride);
  const sums = plus(top, bottom), differences = minus(top, bottom);
  const first = zipLow16(sums, differences), second = zipHigh16(sums, differences);
  const even = plus(first, second), odd = minus(first, second);
  return finish(zipLow32(even, odd), zipHigh32(even, odd));
}

/** Half the absolute sum of the 4×4 transforms of a block. */
@inline export function satd(a: usize, aStride: i32, b: usize, bStride: i32, /* fixed */ width: i32, height: i32): i32 {
  let total = i32x4.splat(0);
  let y = height;
  do {
    let sum = width & 4 ? tile4x4(a + (width - 4), aStride, b + (width - 4), bStride) : i32x4.splat(0);
    if (width >= 8) sum = plus(sum, tile8x4(a, aStride, b, bStride));
    if (width >= 16) sum = plus(sum, tile8x4(a + 8, aStride, b + 8, bStride));
    if (width >= 24) {
      for (let x = 16; x + 8 <= width; x += 8) sum = plus(sum, tile8x4(a + x, aStride, b + x, bStride));
    }
    total = i32x4.add(total, i32x4.extadd_pairwise_i16x8_s(sum));
    a += 4 * aStride;
    b += 4 * bStride;
  } while (height > 4 && (y -= 4));
  return sum32(total);
}

/** Half the absolute sum of one 8×8 transform, spread over four lanes. */
@inline export function halfHadamards(a: usize, aStride: i32, b: usize, bStride: i32): v128 {
  const d0 = roughResidual8(a, b);
  const d1 = roughResidual8((a += aStride), (b += bStride));
  const d2 = roughResidual8((a += aStride), (b += bStride));
  const d3 = roughResidual8((a += aStride), (b += bStride));
  const d4 = roughResidual8((a += aStride), (b += bStride));
  const d5 = roughResidual8((a += aStride), (b += bStride));
  const d6 = roughResidual8((a += aStride), (b += bStride));
  const d7 = roughResidual8(a + aStride, b + bStride);
  const sums = tile(plus(d0, d4), plus(d1, d5), plus(d2, d6), plus(d3, d7), true);
  const differences = tile(minus(d0, d4), minus(d1, d5), minus(d2, d6), minus(d3, d7), true);
  return i32x4.extadd_pairwise_i16x8_s(plus(sums, differences));
}

/** The absolute sum of one 8×8 transform, not normalized. */
@inline export function hadamard8x8(a: usize, aStride: i32, b: usize, bStride: i32): i32 {
  return 2 * sum32(halfHadamards(a, aStride, b, bStride));
}
