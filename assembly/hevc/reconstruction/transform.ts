// The inverse transforms (clause 8.6.4.2), eight columns at a time. Rows and columns of zeros cost nothing.
import { extraBits } from "../../sample";
import { shorts, transpose8x8 } from "../../simd";
import {
  addProduct, INVERSE_4, matrix4x4, MAX_BLOCK_BYTES, narrowed, oddMatrix, pass4x4, SKIP_SHIFT, storePair, TRANSFORM_SKIP,
  transpose4x4,
} from "./transform-matrices";

const FIRST_SHIFT = 7;
@inline function secondShift(): i32 {
  return 12 - extraBits();
}
const between = memory.data(MAX_BLOCK_BYTES, 16);
const transposedMatrix = memory.data(32, 16);
const pairs = memory.data(16 * 16, 16);
/** Eight 32-bit sums for each point of the transform so far, and the eight columns that the last stage gives. */
const sums = memory.data(32 * 16, 16);
const strip = memory.data(16 * 32, 16);

@inline function gather(from: usize, step: i32, count: i32): void {
  for (let i = 0; i < count; i += 2) storePair(pairs + 16 * i, v128.load(from + i * step), v128.load(from + (i + 1) * step));
}

/** Doubles the transform in `sums` from `count` points, by its odd frequencies, of which the first `used` count. */
@inline function addOdd(from: usize, rowBytes: i32, size: i32, count: i32, used: i32, shift: i32): void {
  const step = (size / count) * rowBytes, zero = i32x4.splat(0);
  gather(from + (step >> 1), step, used);
  for (let i = 0; i < count; i++) {
    const row = oddMatrix(count) + 8 * count * i, mirror = 2 * count - 1 - i;
    const left = addProduct(zero, pairs, row, used), right = addProduct(zero, pairs + 16, row, used);
    const evenLeft = v128.load(sums + 32 * i), evenRight = v128.load(sums + 32 * i, 16);
    if (2 * count == size) {
      v128.store(strip + 16 * i, narrowed(i32x4.add(evenLeft, left), i32x4.add(evenRight, right), shift));
      v128.store(strip + 16 * mirror, narrowed(i32x4.sub(evenLeft, left), i32x4.sub(evenRight, right), shift));
    } else {
      v128.store(sums + 32 * i, i32x4.add(evenLeft, left));
      v128.store(sums + 32 * i, i32x4.add(evenRight, right), 16);
      v128.store(sums + 32 * mirror, i32x4.sub(evenLeft, left));
      v128.store(sums + 32 * mirror, i32x4.sub(evenRight, right), 16);
    }
  }
}

/** Transforms the first `columns` columns into rows. Only `rows` rows, a power of two, hold anything. */
@inline function pass(to: usize, from: usize, size: i32, rows: i32, columns: i32, shift: i32): void {
  const rowBytes = 2 * size, half = i32x4.splat(1 << (shift - 1));
  for (let x = 0; x < columns; x += 8) {
    gather(from + 2 * x, (size >> 2) * rowBytes, 4);
    for (let i = 0; i < 4; i++) {
      v128.store(sums + 32 * i, addProduct(half, pairs, INVERSE_4 + 32 * i, 4));
      v128.store(sums + 32 * i, addProduct(half, pairs + 16, INVERSE_4 + 32 * i, 4), 16);
    }
    addOdd(from + 2 * x, rowBytes, size, 4, 4, shift);
    if (size > 8) addOdd(from + 2 * x, rowBytes, size, 8, max(4, (8 * rows) / size), shift);
    if (size > 16) addOdd(from + 2 * x, rowBytes, size, 16, rows >> 1, shift);
    for (let y = 0; y < size; y += 8) transpose8x8(to + x * rowBytes + 2 * y, rowBytes, strip + 16 * y, 16);
  }
}

function pass8(to: usize, from: usize, shift: i32): void {
  pass(to, from, 8, 8, 8, shift);
}

function largePass(to: usize, from: usize, size: i32, rows: i32, columns: i32, shift: i32): void {
  if (size == 16) pass(to, from, 16, rows, columns, shift);
  else pass(to, from, 32, rows, columns, shift);
}

function inverseLarge(block: usize, size: i32): void {
  let rows = 8, columns = 8;
  for (let y = 0; y < size; y += 8) {
    for (let x = 0; x < size; x += 8) {
      let any = i32x4.splat(0);
      for (let i = 0; i < 8; i++) any = v128.or(any, v128.load(block + 2 * ((y + i) * size + x)));
      if (!v128.any_true(any)) continue;
      rows = y < 16 ? y + 8 : 32;
      columns = max(columns, x < 16 ? x + 8 : 32);
    }
  }
  for (let at = 2 * size * columns; at < 2 * size * size; at += 16) v128.store(between + at, i32x4.splat(0));
  largePass(between, block, size, rows, columns, FIRST_SHIFT);
  largePass(block, between, size, columns, size, secondShift());
}

/** In place. */
export function inverseTransform(block: usize, log2Size: i32, kind: i32): void {
  if (kind == TRANSFORM_SKIP) {
    const rounding = shorts(1 << (15 - SKIP_SHIFT + extraBits()), 0);
    for (let at = 0; at < 32; at += 16) v128.store(block + at, i16x8.q15mulr_sat_s(v128.load(block + at), rounding));
  } else if (log2Size == 2) {
    transpose4x4(matrix4x4(kind), transposedMatrix);
    transpose4x4(block, block);
    pass4x4(block, block, FIRST_SHIFT, transposedMatrix);
    pass4x4(block, block, secondShift(), transposedMatrix);
    transpose4x4(block, block);
  } else if (log2Size == 3) {
    pass8(between, block, FIRST_SHIFT);
    pass8(block, between, secondShift());
  } else {
    inverseLarge(block, 1 << log2Size);
  }
}
