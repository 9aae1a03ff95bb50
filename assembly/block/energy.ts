// Squared errors and variances.
import { loadEight } from "../sample";
import { sum32, zipLow64 } from "../simd";
import { RECON_STRIDE, residual8, SOURCE_STRIDE, stripWidth } from "./common";

@inline function addSquares(total: v128, v: v128): v128 {
  return i32x4.add(total, i32x4.dot_i16x8_s(v, v));
}

@inline export function ssd(a: usize, aStride: i32, b: usize, bStride: i32, /* fixed */ width: i32, height: i32): i32 {
  const zero = i32x4.splat(0);
  let total = zero;
  for (let y = 0; y < height; y++, a += aStride, b += bStride) {
    let x = 0;
    do {
      const columns = stripWidth(width, x, 16);
      const first = residual8(a + x, b + x);
      total = addSquares(total, columns == 4 ? zipLow64(first, zero) : first);
      if (columns == 16) total = addSquares(total, residual8(a + x + 8, b + x + 8));
    } while (width > 16 && (x += 16) < width);
  }
  return sum32(total);
}

/** The sum of the samples in the low word, and of their squares in the high word. */
export function moments(at: usize, stride: i32, /* fixed */ width: i32, height: i32): u64 {
  let sums = i32x4.splat(0), squares = sums;
  for (let y = 0; y < height; y++, at += stride) {
    for (let x = 0; x < width; x += 8) {
      const samples = loadEight(at + x);
      sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_s(samples));
      squares = addSquares(squares, samples);
    }
  }
  return <u64><u32>sum32(sums) | (<u64><u32>sum32(squares) << 32);
}

/** Variance of an 8×8 chroma residual, U and V together; each plane's squared error goes to `errors`. */
export function chromaVariance(source: usize, recon: usize, errors: usize): i32 {
  let sumU = i32x4.splat(0), sumV = sumU, squaresU = sumU, squaresV = sumU;
  for (let y = 0; y < 8; y++, source += SOURCE_STRIDE, recon += RECON_STRIDE) {
    const u = residual8(source, recon), v = residual8(source + SOURCE_STRIDE / 2, recon + RECON_STRIDE / 2);
    sumU = i16x8.add(sumU, u);
    sumV = i16x8.add(sumV, v);
    squaresU = addSquares(squaresU, u);
    squaresV = addSquares(squaresV, v);
  }
  const errorU = sum32(squaresU), errorV = sum32(squaresV);
  const totalU = sum32(i32x4.extadd_pairwise_i16x8_s(sumU)), totalV = sum32(i32x4.extadd_pairwise_i16x8_s(sumV));
  store<i32>(errors, errorU);
  store<i32>(errors, errorV, 4);
  return errorU - ((totalU * totalU) >> 6) + errorV - ((totalV * totalV) >> 6);
}
