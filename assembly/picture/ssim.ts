// The twin in src/kernels/plain defines the results.
import { similarity } from "../../src/kernels/plain/ssim";
import { addDot, zipHigh32, zipHigh64, zipLow32, zipLow64 } from "../simd";

/** `room` gets four sums for each strip of four columns: of both planes' samples, of their squares, and of their products. */
export function similarityOfRow(first: usize, second: usize, stride: i32, windows: i32, c1: f64, c2: f64, room: usize): f64 {
  for (let strip = 0; strip <= windows; strip += 2) {
    let a = i32x4.splat(0), b = a, squares = a, products = a;
    for (let at = 8 * strip, end = at + 16 * stride; at < end; at += 2 * stride) {
      const own = v128.load(first + at), other = v128.load(second + at);
      a = i16x8.add(a, own);
      b = i16x8.add(b, other);
      squares = addDot(addDot(squares, own, own), other, other);
      products = addDot(products, own, other);
    }
    a = i32x4.extadd_pairwise_i16x8_u(a);
    b = i32x4.extadd_pairwise_i16x8_u(b);
    const left = zipLow32(a, b), leftRest = zipLow32(squares, products), right = zipHigh32(a, b), rightRest = zipHigh32(squares, products);
    v128.store(room + 16 * strip, i32x4.add(zipLow64(left, leftRest), zipHigh64(left, leftRest)));
    v128.store(room + 16 * strip, i32x4.add(zipLow64(right, rightRest), zipHigh64(right, rightRest)), 16);
  }
  let total: f64 = 0;
  for (let i = 0; i < windows; i++) {
    const sums = i32x4.add(v128.load(room + 16 * i), v128.load(room + 16 * i, 16));
    total += similarity(i32x4.extract_lane(sums, 0), i32x4.extract_lane(sums, 1), <u32>i32x4.extract_lane(sums, 2), i32x4.extract_lane(sums, 3), c1, c2);
  }
  return total;
}
