import { DEEP, excessOf, loadLanes, sampleOf } from "../sample";
import { absDiff8, addDot, evenBytes, oddBytes, sum32 } from "../simd";

/** Short enough that a run's total fits 32 bits. */
const RUN = 16384;

/** Samples of up to 16 bits are squared by their two bytes. `count` is a multiple of 8, and no more than a run. */
function deepRun(a: usize, b: usize, count: i32): f64 {
  let highs = i32x4.splat(0), mixed = highs, lows = highs;
  for (let at = 0; at < count; at += 8) {
    const first = loadLanes(a + at), second = loadLanes(b + at), gap = v128.or(excessOf(first, second), excessOf(second, first));
    const high = oddBytes(gap), low = evenBytes(gap);
    highs = addDot(highs, high, high);
    mixed = addDot(mixed, high, low);
    lows = addDot(lows, low, low);
  }
  return 65536 * <f64>sum32(highs) + 512 * <f64>sum32(mixed) + <f64>sum32(lows);
}

export function squaredError(a: usize, b: usize, count: i32): f64 {
  let total: f64 = 0;
  let at = 0;
  while (DEEP && at + 8 <= count) {
    const length = min(RUN, (count - at) & ~7);
    total += deepRun(a + at, b + at, length);
    at += length;
  }
  while (!DEEP && at + 16 <= count) {
    let sums = i32x4.splat(0);
    for (const end = min(count - 15, at + RUN); at < end; at += 16) {
      const gap = absDiff8(v128.load(a + at), v128.load(b + at)), even = evenBytes(gap), odd = oddBytes(gap);
      sums = i32x4.add(sums, i32x4.add(i32x4.dot_i16x8_s(even, even), i32x4.dot_i16x8_s(odd, odd)));
    }
    total += sum32(sums);
  }
  for (; at < count; at++) {
    const gap = <f64>(sampleOf(a + at) - sampleOf(b + at));
    total += gap * gap;
  }
  return total;
}
