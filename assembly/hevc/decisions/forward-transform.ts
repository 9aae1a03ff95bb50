// The forward transforms, eight columns at a time. Results are 128/size times those of an orthonormal transform of 8-bit samples.
import { extraBits } from "../../sample";
import { transpose8x8 } from "../../simd";
import {
  addProduct, FORWARD_4, matrix4x4, MAX_BLOCK_BYTES, narrowed, oddMatrix, pass4x4, SKIP_SHIFT, storePair, TRANSFORM_SKIP,
} from "../reconstruction/transform-matrices";

const between = memory.data(MAX_BLOCK_BYTES, 16);
const evens = memory.data(16 * 16, 16);
const pairs = memory.data(16 * 16, 16);
/** The eight columns that a pass gives. */
const strip = memory.data(16 * 32, 16);

@inline function multiply(to: usize, step: i32, matrix: usize, count: i32, shift: i32): void {
  const half = i32x4.splat(1 << (shift - 1));
  for (let i = 0; i < count; i++) {
    const row = matrix + 8 * count * i;
    v128.store(to + i * step, narrowed(addProduct(half, pairs, row, count), addProduct(half, pairs + 16, row, count), shift));
  }
}

/** Folds twice `count` rows in half. Their differences give the odd frequencies, and their sums go on in `evens`. */
@inline function takeOdd(from: usize, rowBytes: i32, size: i32, count: i32, shift: i32): void {
  for (let i = 0; i < count; i += 2) {
    const near = from + i * rowBytes, far = from + (2 * count - 2 - i) * rowBytes;
    const first = v128.load(near), second = v128.load(near + rowBytes), lastButOne = v128.load(far), last = v128.load(far + rowBytes);
    v128.store(evens + 16 * i, i16x8.add(first, last));
    v128.store(evens + 16 * i, i16x8.add(second, lastButOne), 16);
    storePair(pairs + 16 * i, i16x8.sub(first, last), i16x8.sub(second, lastButOne));
  }
  const step = (16 * size) / count;
  multiply(strip + (step >> 1), step, oddMatrix(count), count, shift);
}

/** Transforms columns into rows. */
@inline function pass(to: usize, from: usize, size: i32, shift: i32): void {
  const rowBytes = 2 * size;
  for (let x = 0; x < size; x += 8) {
    takeOdd(from + 2 * x, rowBytes, size, size >> 1, shift);
    if (size > 16) takeOdd(evens, 16, size, 8, shift);
    if (size > 8) takeOdd(evens, 16, size, 4, shift);
    storePair(pairs, v128.load(evens), v128.load(evens, 16));
    storePair(pairs + 32, v128.load(evens, 32), v128.load(evens, 48));
    multiply(strip, 4 * size, FORWARD_4, 4, shift);
    for (let y = 0; y < size; y += 8) transpose8x8(to + x * rowBytes + 2 * y, rowBytes, strip + 16 * y, 16);
  }
}

/** The first pass scales down by a bit more for each fold of the second, so that the sums of those fit 16 bits. */
@inline function bothPasses(coefficients: usize, residual: usize, log2Size: i32): void {
  pass(between, residual, 1 << log2Size, 2 * log2Size - 3 + extraBits());
  pass(coefficients, between, 1 << log2Size, 8);
}

export function forwardTransform(residual: usize, coefficients: usize, log2Size: i32, kind: i32): void {
  if (kind == TRANSFORM_SKIP) {
    for (let at = 0; at < 32; at += 16) v128.store(coefficients + at, i16x8.shl(v128.load(residual + at), SKIP_SHIFT - extraBits()));
  } else if (log2Size == 2) {
    pass4x4(residual, between, 1 + extraBits(), matrix4x4(kind));
    pass4x4(between, coefficients, 8, matrix4x4(kind));
  } else if (log2Size == 3) {
    bothPasses(coefficients, residual, 3);
  } else if (log2Size == 4) {
    bothPasses(coefficients, residual, 4);
  } else {
    bothPasses(coefficients, residual, 5);
  }
}
