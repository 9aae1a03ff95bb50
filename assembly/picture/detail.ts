// The guided filter. The twin in src/kernels/plain defines the results.
import { FEATURE_LIMIT, MATCHED, MOST_FEATURES, NO_CLASS, OWN, WARPED } from "../../src/kernels/plain/detail";
import { extraBits, loadEight, storeEight } from "../sample";
import { addDot, sum32, zipHigh16, zipLow16 } from "../simd";

export function widenSamples(from: usize, minus: usize, to: usize, count: i32): void {
  for (let i = 0; i < count; i += 8) {
    const own = loadEight(from + i);
    v128.store(to + 2 * i, i16x8.shl(minus ? i16x8.sub(own, loadEight(minus + i)) : own, 3 - extraBits()));
  }
}

@inline function smooth(before: v128, own: v128, after: v128, two: v128): v128 {
  return i16x8.shr_s(i16x8.add(i16x8.add(before, after), i16x8.add(i16x8.add(own, own), two)), 2);
}

@inline function smoothAt(at: usize, step: i32, two: v128): v128 {
  return smooth(v128.load(at - step), v128.load(at), v128.load(at + step), two);
}

export function smoothSamples(from: usize, to: usize, count: i32, across: i32, down: i32): void {
  const two = i16x8.splat(2);
  for (const end = from + 2 * count; from < end; from += 16, to += 16)
    v128.store(to, smooth(smoothAt(from - down, across, two), smoothAt(from, across, two), smoothAt(from + down, across, two), two));
}

@inline function band(at: usize, apart: i32, from: i32, to: i32): v128 {
  return i16x8.sub(v128.load(at + from * apart), v128.load(at + to * apart));
}

export function measureBlocks(planes: usize, apart: i32, stride: i32, columns: i32, rows: i32, sums: usize): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, sums += 8) {
      let at = planes + 8 * row * stride + 16 * column, disagreement = i16x8.splat(0), activity = disagreement;
      for (let y = 0; y < 4; y++, at += 2 * stride) {
        disagreement = i16x8.add(disagreement, i16x8.abs(band(at, apart, MATCHED + 1, MATCHED + 4)));
        activity = i16x8.add(activity, i16x8.abs(band(at, apart, OWN, OWN + 1)));
      }
      store<i32>(sums, sum32(i32x4.extadd_pairwise_i16x8_u(disagreement)));
      store<i32>(sums, sum32(i32x4.extadd_pairwise_i16x8_u(activity)), 4);
    }
  }
}

@inline function within(value: v128, limit: v128): v128 {
  return i16x8.max_s(i16x8.min_s(value, limit), i16x8.neg(limit));
}

@inline function plainRing(at: usize, first: i32, second: i32): v128 {
  const across = i16x8.add(v128.load(at - first), v128.load(at + first)), down = i16x8.add(v128.load(at - second), v128.load(at + second));
  return i16x8.sub(i16x8.add(across, down), i16x8.shl(v128.load(at), 2));
}

@inline function held(at: usize, low: v128, high: v128): v128 {
  return i16x8.max_s(i16x8.min_s(v128.load(at), high), low);
}

@inline function heldRing(at: usize, first: i32, second: i32, limit: v128): v128 {
  const own = v128.load(at), low = i16x8.sub(own, limit), high = i16x8.add(own, limit);
  const across = i16x8.add(held(at - first, low, high), held(at + first, low, high));
  return i16x8.sub(i16x8.add(across, i16x8.add(held(at - second, low, high), held(at + second, low, high))), i16x8.shl(own, 2));
}

/** The features of one 8×4 block: for each, its four rows. */
function describeBlock(values: usize, at: usize, apart: i32, row: i32, features: i32): void {
  const most = i16x8.splat(<i16>FEATURE_LIMIT), near = i16x8.splat(16), middle = i16x8.splat(48), far = i16x8.splat(96);
  for (const end = values + 64; values < end; values += 16, at += row) {
    v128.store(values, within(plainRing(at, 2, row), most));
    v128.store(values, within(plainRing(at, 4, 2 * row), most), 64);
    v128.store(values, within(plainRing(at, 6, 3 * row), most), 2 * 64);
    v128.store(values, heldRing(at, 2, row, middle), 3 * 64);
    v128.store(values, heldRing(at, 6, 3 * row, middle), 4 * 64);
    v128.store(values, heldRing(at, 8, 4 * row, near), 5 * 64);
    v128.store(values, heldRing(at, 2 * row + 4, 2 * row - 4, middle), 6 * 64);
    v128.store(values, band(at, apart, OWN + 1, OWN + 2), 7 * 64);
    if (features == 8) continue;
    for (let k = 0; k < 4; k++) v128.store(values + 64 * k, within(band(at, apart, MATCHED + k, MATCHED + k + 1), most), 8 * 64);
    v128.store(values, within(plainRing(at + MATCHED * apart, 4, 2 * row), most), 12 * 64);
    v128.store(values, within(band(at, apart, MATCHED, MATCHED + 4), far), 13 * 64);
    if (features == 14) continue;
    const whole = band(at, apart, WARPED, WARPED + 3);
    v128.store(values, within(band(at, apart, WARPED + 1, WARPED + 2), most), 14 * 64);
    v128.store(values, within(band(at, apart, WARPED + 2, WARPED + 3), most), 15 * 64);
    v128.store(values, within(whole, i16x8.add(near, near)), 16 * 64);
    v128.store(values, within(whole, far), 17 * 64);
  }
}

export function gatherDetail(
  planes: usize, apart: i32, stride: i32, columns: i32, rows: i32, classes: usize, features: i32, original: usize, sums: usize, values: usize,
): void {
  const side = MOST_FEATURES + 1;
  for (let block = 0; block < columns * rows; block++) {
    const which = <i32>load<u8>(classes + block), place = 4 * (block / columns) * stride + 8 * (block % columns);
    if (which == NO_CLASS) continue;
    describeBlock(values, planes + 2 * place, apart, 2 * stride, features);
    for (let y = 0; y < 4; y++) {
      const truth = i16x8.shl(loadEight(original + place + y * stride), 3 - extraBits());
      v128.store(values + 64 * features + 16 * y, i16x8.sub(truth, v128.load(planes + 2 * (place + y * stride))));
    }
    for (let k = 0; k <= features; k++) {
      const own = values + 64 * k, a = v128.load(own), b = v128.load(own, 16), c = v128.load(own, 32), d = v128.load(own, 48);
      for (let other = values, at = sums + 8 * side * (side * which + k); other <= own; other += 64, at += 8) {
        const upper = addDot(i32x4.dot_i16x8_s(a, v128.load(other)), b, v128.load(other, 16));
        store<f64>(at, load<f64>(at) + <f64>sum32(addDot(addDot(upper, c, v128.load(other, 32)), d, v128.load(other, 48))));
      }
    }
  }
}

export function addDetail(
  planes: usize, apart: i32, stride: i32, columns: i32, rows: i32, classes: usize, features: i32, weights: usize, to: usize, values: usize,
): void {
  const half = i32x4.splat((1024 >> extraBits()));
  for (let block = 0; block < columns * rows; block++) {
    const own = weights + 2 * MOST_FEATURES * <i32>load<u8>(classes + block), place = 4 * (block / columns) * stride + 8 * (block % columns);
    describeBlock(values, planes + 2 * place, apart, 2 * stride, features);
    for (let y = 0; y < 4; y++) {
      let low = half, high = half;
      for (let k = 0, at = values + 16 * y; k < features; k += 2, at += 128) {
        const first = v128.load(at), second = v128.load(at, 64), pair = v128.load32_splat(own + 2 * k);
        low = addDot(low, zipLow16(first, second), pair);
        high = addDot(high, zipHigh16(first, second), pair);
      }
      const change = i16x8.narrow_i32x4_s(i32x4.shr_s(low, 11 - extraBits()), i32x4.shr_s(high, 11 - extraBits()));
      const samples = i16x8.add_sat_s(i16x8.shr_s(v128.load(planes + 2 * (place + y * stride)), 3 - extraBits()), change);
      storeEight(to + place + y * stride, samples, 8);
    }
  }
}
