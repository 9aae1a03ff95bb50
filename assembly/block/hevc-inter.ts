// HEVC fractional-sample interpolation (clause 8.5.3.3.3). Intermediate samples have 14 bits, centred on zero.
// `filters` is the address of the standard's table of taps in the core's memory.
import { DEEP, extraBits, loadEight, storeEight } from "../sample";
import { addDot, clipToBytes, storeBytes, wrapTo16, zipHigh16, zipLow16 } from "../simd";
import { scratch, stripWidth } from "./common";

const CENTRE: i16 = 8192;

@inline function twoTaps(at: usize, step: i32, first: v128, second: v128): v128 {
  return i16x8.add(i16x8.mul(v128.load8x8_u(at), first), i16x8.mul(v128.load8x8_u(at + step), second));
}

/** The same as `stripFromPixels` for deep samples, whose sums need 32 bits. Along a row, even and odd samples go apart. */
@inline function stripFromDeep(
  at: usize, stride: i32, step: i32, to: usize, toStride: i32, filter: usize, taps: i32, columns: i32, rows: i32, toPixels: bool,
): void {
  const t01 = v128.load32_splat(filter), t23 = v128.load32_splat(filter, 4);
  const t45 = v128.load32_splat(filter, 8), t67 = v128.load32_splat(filter, 12);
  const shift = toPixels ? 6 : extraBits(), start = i32x4.splat(toPixels ? 32 : -(<i32>CENTRE << shift));
  if (step != 1) {
    filterWords(at << 1, 2 * stride, to, toStride, filter, taps, columns, rows, toPixels, start, shift);
    return;
  }
  for (let y = rows, from = at << 1; y > 0; y--, from += 2 * stride, to += toStride) {
    let even = addDot(addDot(start, v128.load(from), t01), v128.load(from, 4), t23);
    let odd = addDot(addDot(start, v128.load(from, 2), t01), v128.load(from, 6), t23);
    if (taps == 8) {
      even = addDot(addDot(even, v128.load(from, 8), t45), v128.load(from, 12), t67);
      odd = addDot(addDot(odd, v128.load(from, 10), t45), v128.load(from, 14), t67);
    }
    const sum = v128.shuffle<u16>(i32x4.shr_s(even, shift), i32x4.shr_s(odd, shift), 0, 8, 2, 10, 4, 12, 6, 14);
    if (toPixels) storeEight(to, sum, columns);
    else storeBytes(to, sum, 2 * columns);
  }
}

/** Filters a strip of up to eight columns of pixels along `step`, into pixels or intermediate samples. */
@inline function stripFromPixels(
  from: usize, stride: i32, step: i32, to: usize, toBytes: i32, filter: usize, taps: i32, columns: i32, rows: i32,
  toPixels: bool,
): void {
  if (DEEP) {
    stripFromDeep(from - ((taps >> 1) - 1) * step, stride, step, to, toBytes, filter, taps, columns, rows, toPixels);
    return;
  }
  const t0 = v128.load16_splat(filter), t1 = v128.load16_splat(filter, 2);
  const t2 = v128.load16_splat(filter, 4), t3 = v128.load16_splat(filter, 6);
  const t4 = v128.load16_splat(filter, 8), t5 = v128.load16_splat(filter, 10);
  const t6 = v128.load16_splat(filter, 12), t7 = v128.load16_splat(filter, 14);
  const start = i16x8.splat(toPixels ? 32 : -CENTRE);
  let at = from - ((taps >> 1) - 1) * step;
  for (let y = rows; y > 0; y--, at += stride, to += toBytes) {
    let sum = i16x8.add(i16x8.add(start, twoTaps(at, step, t0, t1)), twoTaps(at + 2 * step, step, t2, t3));
    if (taps == 8) {
      sum = i16x8.add(sum, i16x8.add(twoTaps(at + 4 * step, step, t4, t5), twoTaps(at + 6 * step, step, t6, t7)));
    }
    if (toPixels) storeBytes(to, clipToBytes(i16x8.shr_s(sum, 6)), columns);
    else storeBytes(to, sum, 2 * columns);
  }
}

@inline function dotLow(a: v128, b: v128, taps: v128): v128 {
  return i32x4.dot_i16x8_s(zipLow16(a, b), taps);
}
@inline function dotHigh(a: v128, b: v128, taps: v128): v128 {
  return i32x4.dot_i16x8_s(zipHigh16(a, b), taps);
}

/** Filters a strip of 16-bit values vertically; `at` is the row under the first tap. */
@inline function filterWords(
  at: usize, step: i32, to: usize, toBytes: i32, filter: usize, taps: i32, columns: i32, rows: i32, toPixels: bool,
  start: v128, shift: i32,
): void {
  const t01 = v128.load32_splat(filter), t23 = v128.load32_splat(filter, 4);
  const t45 = v128.load32_splat(filter, 8), t67 = v128.load32_splat(filter, 12);
  for (let y = rows; y > 0; y--, at += step, to += toBytes) {
    const r0 = v128.load(at), r1 = v128.load(at + step), r2 = v128.load(at + 2 * step), r3 = v128.load(at + 3 * step);
    let low = i32x4.add(i32x4.add(start, dotLow(r0, r1, t01)), dotLow(r2, r3, t23));
    let high = i32x4.add(i32x4.add(start, dotHigh(r0, r1, t01)), dotHigh(r2, r3, t23));
    if (taps == 8) {
      const r4 = v128.load(at + 4 * step), r5 = v128.load(at + 5 * step);
      const r6 = v128.load(at + 6 * step), r7 = v128.load(at + 7 * step);
      low = i32x4.add(low, i32x4.add(dotLow(r4, r5, t45), dotLow(r6, r7, t67)));
      high = i32x4.add(high, i32x4.add(dotHigh(r4, r5, t45), dotHigh(r6, r7, t67)));
    }
    low = i32x4.shr_s(low, shift);
    high = i32x4.shr_s(high, shift);
    if (toPixels) storeEight(to, i16x8.narrow_i32x4_s(low, high), columns);
    else storeBytes(to, wrapTo16(low, high), 2 * columns);
  }
}

@inline function stripFromIntermediate(
  at: usize, step: i32, to: usize, toBytes: i32, filter: usize, taps: i32, columns: i32, rows: i32, toPixels: bool,
): void {
  const shift = toPixels ? 12 - extraBits() : 6, start = toPixels ? (<i32>CENTRE << 6) + (1 << (shift - 1)) : 0;
  filterWords(at, step, to, toBytes, filter, taps, columns, rows, toPixels, i32x4.splat(start), shift);
}

@inline export function filterPixels(
  from: usize, stride: i32, to: usize, toStride: i32, phase: i32,
  /* fixed */ width: i32, height: i32, taps: i32, filters: usize, vertical: i32, toPixels: i32,
): void {
  const size = toPixels ? 1 : 2;
  for (let x = 0; x < width; x += 8) {
    stripFromPixels(
      from + x, stride, vertical ? stride : 1, to + size * x, size * toStride, filters + 2 * taps * phase, taps,
      stripWidth(width, x, 8), height, toPixels != 0,
    );
  }
}

/** The horizontal pass into intermediate samples; with `extended`, also over the rows a vertical pass will need. */
@inline export function filterRows(
  from: usize, stride: i32, to: usize, toStride: i32, phase: i32, extended: i32,
  /* fixed */ width: i32, height: i32, taps: i32, filters: usize,
): void {
  const first = extended ? from - ((taps >> 1) - 1) * stride : from, rows = extended ? height + taps - 1 : height;
  for (let x = 0; x < width; x += 8) {
    stripFromPixels(
      first + x, stride, 1, to + 2 * x, 2 * toStride, filters + 2 * taps * phase, taps, stripWidth(width, x, 8), rows, false,
    );
  }
}

@inline export function filterIntermediate(
  from: usize, stride: i32, to: usize, toStride: i32, phase: i32,
  /* fixed */ width: i32, height: i32, taps: i32, filters: usize, toPixels: i32,
): void {
  const size = toPixels ? 1 : 2, first = from - (taps - 2) * stride;
  for (let x = 0; x < width; x += 8) {
    stripFromIntermediate(
      first + 2 * x, 2 * stride, to + size * x, size * toStride, filters + 2 * taps * phase, taps,
      stripWidth(width, x, 8), height, toPixels != 0,
    );
  }
}

export function filterBothWays(
  from: usize, stride: i32, to: usize, toStride: i32, phaseX: i32, phaseY: i32,
  /* fixed */ width: i32, height: i32, filters: usize,
): void {
  const strip = scratch(16 * (height + 7));
  for (let x = 0; x < width; x += 8) {
    stripFromPixels(from - 3 * stride + x, stride, 1, strip, 16, filters + 16 * phaseX, 8, 8, height + 7, false);
    stripFromIntermediate(strip, 16, to + x, toStride, filters + 16 * phaseY, 8, stripWidth(width, x, 8), height, true);
  }
}

@inline export function toIntermediate(from: usize, stride: i32, to: usize, toStride: i32, /* fixed */ width: i32, height: i32): void {
  const centre = i16x8.splat(CENTRE);
  for (let y = 0; y < height; y++, from += stride, to += 2 * toStride) {
    for (let x = 0; x < width; x += 8) {
      storeBytes(to + 2 * x, i16x8.sub(i16x8.shl(loadEight(from + x), 6 - extraBits()), centre), 2 * stripWidth(width, x, 8));
    }
  }
}

/** Bi-prediction from two blocks of intermediate samples. A sum that saturates is out of the pixel range anyway. */
@inline export function averageIntermediate(
  a: usize, b: usize, to: usize, aStride: i32, bStride: i32, toStride: i32, /* fixed */ width: i32, height: i32,
): void {
  const offset = i16x8.splat(<i16>(2 * <i32>CENTRE + (64 >> extraBits())));
  for (let y = 0; y < height; y++, a += 2 * aStride, b += 2 * bStride, to += toStride) {
    for (let x = 0; x < width; x += 8) {
      const sum = i16x8.add_sat_s(i16x8.add_sat_s(v128.load(a + 2 * x), v128.load(b + 2 * x)), offset);
      storeEight(to + x, i16x8.shr_s(sum, 7 - extraBits()), stripWidth(width, x, 8));
    }
  }
}
