// The transforms (clause 8.6.4.2), both ways. Blocks are 16-bit values, row after row.
import { forwardPass, inversePass } from "../../block/hevc-transform";
import { shorts, zipHigh16, zipLow16 } from "../../simd";
import { byteAt } from "../memory";
import { LOG2_MAX_TB, LOG2_MIN_TB } from "./picture";

export const TRANSFORM_DCT = 0;
/** For 4×4 intra luma. */
export const TRANSFORM_DST = 1;
export const TRANSFORM_SKIP = 2;
export const MAX_BLOCK_BYTES = 2 << (2 * LOG2_MAX_TB);

/** The entries of the 32-point matrix: about 64·√2·cos(i·π/64). */
const COSINES = memory.data<u8>([
  64, 90, 90, 90, 89, 88, 87, 85, 83, 82, 80, 78, 75, 73, 70, 67, 64, 61, 57, 54, 50, 46, 43, 38, 36, 31, 25, 22, 18, 13, 9, 4, 0,
]);
const DST = memory.data<i16>([29, 55, 74, 84, 74, 74, 0, -74, 84, -29, -74, 55, 55, -84, 74, -29], 16);
const matrices = memory.data(4 * MAX_BLOCK_BYTES, 16);
const between = memory.data(MAX_BLOCK_BYTES, 16);

@inline function dctMatrix(log2Size: i32): usize {
  return matrices + (log2Size - LOG2_MIN_TB) * MAX_BLOCK_BYTES;
}

export function buildMatrices(): void {
  for (let log2Size = LOG2_MIN_TB; log2Size <= LOG2_MAX_TB; log2Size++) {
    for (let i = 0; i < 1 << (2 * log2Size); i++) {
      const frequency = i >> log2Size, sample = i & ((1 << log2Size) - 1);
      const turn = ((frequency * (2 * sample + 1)) << (LOG2_MAX_TB - log2Size)) & 127, angle = min(turn, 128 - turn);
      store<i16>(dctMatrix(log2Size) + 2 * i, angle > 32 ? -byteAt(COSINES, 64 - angle) : byteAt(COSINES, angle));
    }
  }
}

@inline function twoRows(near: v128, far: v128, basis: usize, shift: i32): v128 {
  const half = i32x4.splat(1 << (shift - 1));
  const first = i32x4.add(i32x4.dot_i16x8_s(near, v128.load32_splat(basis)), i32x4.dot_i16x8_s(far, v128.load32_splat(basis, 4)));
  const second = i32x4.add(i32x4.dot_i16x8_s(near, v128.load32_splat(basis, 8)), i32x4.dot_i16x8_s(far, v128.load32_splat(basis, 12)));
  return i16x8.narrow_i32x4_s(i32x4.shr_s(i32x4.add(first, half), shift), i32x4.shr_s(i32x4.add(second, half), shift));
}

/** The matrix times the transpose of a 4×4 block. */
@inline function pass4x4(from: usize, to: usize, shift: i32, matrix: usize): void {
  const top = v128.load(from), bottom = v128.load(from, 16);
  const near = v128.shuffle<u32>(top, bottom, 0, 2, 4, 6), far = v128.shuffle<u32>(top, bottom, 1, 3, 5, 7);
  v128.store(to, twoRows(near, far, matrix, shift));
  v128.store(to, twoRows(near, far, matrix + 16, shift), 16);
}

@inline function transpose4x4(from: usize, to: usize): void {
  const top = v128.load(from), bottom = v128.load(from, 16);
  const even = zipLow16(top, bottom), odd = zipHigh16(top, bottom);
  v128.store(to, zipLow16(even, odd));
  v128.store(to, zipHigh16(even, odd), 16);
}

const SKIP_SHIFT = 5;

export function forwardTransform(residual: usize, coefficients: usize, log2Size: i32, kind: i32): void {
  if (kind == TRANSFORM_SKIP) {
    for (let at = 0; at < 32; at += 16) v128.store(coefficients + at, i16x8.shl(v128.load(residual + at), SKIP_SHIFT));
  } else if (log2Size == 2) {
    const matrix = kind == TRANSFORM_DST ? DST : dctMatrix(2);
    pass4x4(residual, between, 1, matrix);
    pass4x4(between, coefficients, 8, matrix);
  } else if (log2Size == 3) {
    forwardPass(residual, between, 2, 8, dctMatrix(3));
    forwardPass(between, coefficients, 9, 8, dctMatrix(3));
  } else {
    forwardPass(residual, between, log2Size - 1, 1 << log2Size, dctMatrix(log2Size));
    forwardPass(between, coefficients, log2Size + 6, 1 << log2Size, dctMatrix(log2Size));
  }
}

const FIRST_INVERSE_SHIFT = 7;
const SECOND_INVERSE_SHIFT = 12;
const transposedMatrix = memory.data(32, 16);

/** In place. */
export function inverseTransform(block: usize, log2Size: i32, kind: i32): void {
  if (kind == TRANSFORM_SKIP) {
    const rounding = shorts(1 << (15 - SKIP_SHIFT), 0);
    for (let at = 0; at < 32; at += 16) v128.store(block + at, i16x8.q15mulr_sat_s(v128.load(block + at), rounding));
  } else if (log2Size == 2) {
    transpose4x4(kind == TRANSFORM_DST ? DST : dctMatrix(2), transposedMatrix);
    transpose4x4(block, block);
    pass4x4(block, block, FIRST_INVERSE_SHIFT, transposedMatrix);
    pass4x4(block, block, SECOND_INVERSE_SHIFT, transposedMatrix);
    transpose4x4(block, block);
  } else {
    inversePass(block, between, FIRST_INVERSE_SHIFT, 1 << log2Size, dctMatrix(log2Size));
    inversePass(between, block, SECOND_INVERSE_SHIFT, 1 << log2Size, dctMatrix(log2Size));
  }
}
