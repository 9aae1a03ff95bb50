// Quarter-sample interpolation along rows. The twin in src/kernels/plain defines the results.
import { bytes, clipToBytes, opaqueZero, shorts } from "../simd";
import { borrowRow, clampIndex } from "./rows";

@inline function times(v: v128, factor: i32, nil: i32): v128 {
  return i16x8.mul(v, shorts(factor, nil));
}

export function quarterPhases(from: usize, width: i32, height: i32, phases: usize, stride: i32, row: usize): void {
  const nil = opaqueZero(width), half = shorts(32, nil);
  for (let y = -1; y < height + 2; y++) {
    let out = phases + 4 * (y + 1) * stride;
    const source = from + clampIndex(y, height) * width;
    borrowRow(row, source, width);
    for (let x = 0; x < width; x += 16) v128.store(out + stride + x, v128.load(source + x));
    let at = row - 3, end = at + width;
    do {
      const l3 = v128.load8x8_u(at), l2 = v128.load8x8_u(at, 1), l1 = v128.load8x8_u(at, 2), own = v128.load8x8_u(at, 3);
      const r1 = v128.load8x8_u(at, 4), r2 = v128.load8x8_u(at, 5), r3 = v128.load8x8_u(at, 6), r4 = v128.load8x8_u(at, 7);
      // The two quarter filters mirror each other, so one is the other less their odd part.
      const outer = i16x8.sub(r3, l3);
      const after = i16x8.add(
        i16x8.add(i16x8.add(times(own, 58, nil), half), i16x8.add(outer, i16x8.shl(l2, 2))),
        i16x8.sub(times(r1, 17, nil), times(i16x8.add(i16x8.add(l1, l1), r2), 5, nil)),
      );
      const odd = i16x8.add(times(i16x8.add(times(i16x8.sub(r1, l1), 3, nil), i16x8.sub(l2, r2)), 9, nil), i16x8.add(outer, outer));
      const middle = i16x8.add(
        i16x8.sub(i16x8.add(times(i16x8.add(own, r1), 40, nil), half), times(i16x8.add(l1, r2), 11, nil)),
        i16x8.sub(i16x8.shl(i16x8.add(l2, r3), 2), i16x8.add(l3, r4)),
      );
      const quarters = i8x16.narrow_i16x8_u(i16x8.shr_s(i16x8.sub(after, odd), 6), i16x8.shr_s(after, 6));
      v128.store64_lane(out, quarters, 0);
      v128.store64_lane(out + 2 * stride, quarters, 1);
      v128.store64_lane(out + 3 * stride, clipToBytes(i16x8.shr_s(middle, 6)), 0);
      at += 8;
      out += 8;
    } while (at < end);
  }
}

/** (3 own + other + 2) >> 2 */
@inline function quarterTowards(own: v128, other: v128, one: v128): v128 {
  return i8x16.avgr_u(own, i8x16.sub(i8x16.avgr_u(own, other), v128.and(v128.xor(own, other), one)));
}

export function linearPhases(from: usize, width: i32, height: i32, phases: usize, stride: i32, row: usize): void {
  const one = bytes(1, opaqueZero(width));
  for (let y = -1; y < height + 2; y++) {
    const out = phases + 4 * (y + 1) * stride;
    borrowRow(row, from + clampIndex(y, height) * width, width);
    let x = 0;
    do {
      const own = v128.load(row + x), right = v128.load(row + x, 1);
      v128.store(out + x, quarterTowards(own, v128.load(row + x - 1), one));
      v128.store(out + stride + x, own);
      v128.store(out + 2 * stride + x, quarterTowards(own, right, one));
      v128.store(out + 3 * stride + x, i8x16.avgr_u(own, right));
      x += 16;
    } while (x < width);
  }
}
