import { absDiff8, evenBytes, oddBytes, sum32 } from "../simd";

/** Short enough that a run's total fits 32 bits. */
const RUN = 16384;

export function squaredError(a: usize, b: usize, count: i32): f64 {
  let total: f64 = 0;
  let at = 0;
  while (at + 16 <= count) {
    let sums = i32x4.splat(0);
    for (const end = min(count - 15, at + RUN); at < end; at += 16) {
      const gap = absDiff8(v128.load(a + at), v128.load(b + at)), even = evenBytes(gap), odd = oddBytes(gap);
      sums = i32x4.add(sums, i32x4.add(i32x4.dot_i16x8_s(even, even), i32x4.dot_i16x8_s(odd, odd)));
    }
    total += sum32(sums);
  }
  for (; at < count; at++) {
    const gap = <i32>load<u8>(a + at) - <i32>load<u8>(b + at);
    total += gap * gap;
  }
  return total;
}
