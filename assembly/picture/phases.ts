// Quarter-sample interpolation along rows. The twin in src/kernels/plain defines the results.
import { DEEP, extraBits, LANES, loadLanes, lowMeanOf, maxSample, meanOf, repeated, SAMPLE_SHIFT, storeLanes } from "../sample";
import { addDot, clipToBytes, opaqueZero, shorts } from "../simd";
import { borrowSamples, clampIndex } from "./rows";

@inline function times(v: v128, factor: i32, nil: i32): v128 {
  return i16x8.mul(v, shorts(factor, nil));
}

/** For each of the three phases between samples: eight taps, of which each two fill a vector. */
const deepTaps = memory.data(3 * 4 * 16, 16);
const TAPS = memory.data<i16>([1, -5, 17, 58, -10, 4, -1, 0, -1, 4, -10, 58, 17, -5, 1, 0, -1, 4, -11, 40, 40, -11, 4, -1]);

/** Deep sums need 32 bits, so even and odd samples are filtered apart. */
@inline function filterDeepRow(to: usize, from: usize, width: i32, taps: usize): void {
  const nil = opaqueZero(width), half = i32x4.splat(32 + nil), top = shorts(maxSample(), 0);
  const t01 = v128.load(taps), t23 = v128.load(taps, 16), t45 = v128.load(taps, 32), t67 = v128.load(taps, 48);
  let at = from << 1, out = to << 1;
  const end = at + 2 * width;
  do {
    const even = addDot(addDot(addDot(addDot(half, v128.load(at), t01), v128.load(at, 4), t23), v128.load(at, 8), t45), v128.load(at, 12), t67);
    const odd = addDot(addDot(addDot(addDot(half, v128.load(at, 2), t01), v128.load(at, 6), t23), v128.load(at, 10), t45), v128.load(at, 14), t67);
    const words = v128.shuffle<u16>(i32x4.shr_s(even, 6), i32x4.shl(odd, 10), 0, 9, 2, 11, 4, 13, 6, 15);
    v128.store(out, i16x8.min_s(i16x8.max_s(words, i32x4.splat(0)), top));
    out += 16;
  } while ((at += 16) < end);
}

/** (8 `eights` + `rest`) >> 6, clipped, with no sum of more than 16 bits. */
@inline function storeSplit(to: usize, eights: v128, rest: v128, top: v128): void {
  storeLanes(to, i16x8.min_s(i16x8.max_s(i16x8.shr_s(i16x8.add(eights, i16x8.shr_s(rest, 3)), 3), i32x4.splat(0)), top));
}

/** All three phases. At 10 bits, each sum fits 16 bits once the multiples of 8 in its middle taps are set apart. */
@inline function filterTenBitRow(out: usize, at: usize, width: i32, stride: i32): void {
  const nil = opaqueZero(width), half = shorts(32, nil), top = shorts(maxSample(), 0), end = at + width;
  do {
    const l3 = loadLanes(at), l2 = loadLanes(at + 1), l1 = loadLanes(at + 2), own = loadLanes(at + 3);
    const r1 = loadLanes(at + 4), r2 = loadLanes(at + 5), r3 = loadLanes(at + 6), r4 = loadLanes(at + 7);
    const outer = i16x8.sub(r3, l3), shared = i16x8.add(i16x8.add(own, own), half), seven = times(own, 7, nil);
    const after = i16x8.sub(i16x8.add(i16x8.add(r1, outer), i16x8.shl(l2, 2)), times(i16x8.add(i16x8.add(l1, l1), r2), 5, nil));
    storeSplit(out + 2 * stride, i16x8.add(seven, i16x8.add(r1, r1)), i16x8.add(shared, after), top);
    const before = i16x8.sub(i16x8.add(i16x8.sub(l1, outer), i16x8.shl(r2, 2)), times(i16x8.add(i16x8.add(r1, r1), l2), 5, nil));
    storeSplit(out, i16x8.add(seven, i16x8.add(l1, l1)), i16x8.add(shared, before), top);
    const middle = i16x8.sub(i16x8.add(i16x8.shl(i16x8.add(l2, r3), 2), half), i16x8.add(times(i16x8.add(l1, r2), 11, nil), i16x8.add(l3, r4)));
    storeSplit(out + 3 * stride, times(i16x8.add(own, r1), 5, nil), middle, top);
    out += 8;
  } while ((at += 8) < end);
}

/** `room` is the address of a byte. */
export function quarterPhases(from: usize, width: i32, height: i32, phases: usize, stride: i32, room: usize): void {
  const nil = opaqueZero(width), half = shorts(32, nil), row = room >> SAMPLE_SHIFT;
  for (let pair = 0; DEEP && pair < 12; pair++) v128.store(deepTaps + 16 * pair, v128.load32_splat(TAPS + 4 * pair));
  for (let y = -1; y < height + 2; y++) {
    let out = phases + 4 * (y + 1) * stride;
    const source = from + clampIndex(y, height) * width;
    borrowSamples(row, source, width);
    for (let x = 0; x < width; x += LANES) storeLanes(out + stride + x, loadLanes(source + x));
    if (DEEP) {
      if (extraBits() <= 2) filterTenBitRow(out, row - 3, width, stride);
      else for (let i = 0; i < 3; i++) filterDeepRow(out + (i ? i + 1 : 0) * stride, row - 3, width, deepTaps + 64 * i);
      continue;
    }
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
  return meanOf(own, lowMeanOf(own, other, one));
}

export function linearPhases(from: usize, width: i32, height: i32, phases: usize, stride: i32, room: usize): void {
  const one = repeated(1 + opaqueZero(width)), row = room >> SAMPLE_SHIFT;
  for (let y = -1; y < height + 2; y++) {
    const out = phases + 4 * (y + 1) * stride;
    borrowSamples(row, from + clampIndex(y, height) * width, width);
    let x = 0;
    do {
      const own = loadLanes(row + x), right = loadLanes(row + x + 1);
      storeLanes(out + x, quarterTowards(own, loadLanes(row + x - 1), one));
      storeLanes(out + stride + x, own);
      storeLanes(out + 2 * stride + x, quarterTowards(own, right, one));
      storeLanes(out + 3 * stride + x, meanOf(own, right));
      x += LANES;
    } while (x < width);
  }
}
