import { sum32, zipHigh16, zipLow16 } from "../simd";

const REACH = 2;
const WINDOW = 2 * REACH + 1;
/** An error carries its place in the window in its low bits, so one minimum also settles ties. */
const PLACE_BITS = 5;

@inline function storeTotal(at: usize, total: i64): void {
  store<i32>(at, <i32>(total >> 24));
  store<i32>(at, <i32>(total & 0xffffff), 4);
}

@inline function eightSamples(row: usize, x: i32, deep: i32): v128 {
  return deep ? v128.load(row + 2 * x) : v128.load8x8_u(row + x);
}

@inline function oneSample(row: usize, x: i32, deep: i32): i32 {
  return deep ? <i32>load<u16>(row + 2 * x) : <i32>load<u8>(row + x);
}

function repeatEdges(to: usize, stride: i32, width: i32, height: i32): void {
  for (let y = 0; y < height; y++) {
    const row = to + y * stride;
    for (let i = 1; i <= REACH; i++) {
      store<i32>(row - 4 * i, load<i32>(row));
      store<i32>(row + 4 * (width - 1 + i), load<i32>(row + 4 * (width - 1)));
    }
  }
  const first = to - 4 * REACH, last = first + (height - 1) * stride, bytes = 4 * (width + 2 * REACH);
  for (let i = 1; i <= REACH; i++) {
    memory.copy(first - i * stride, first, bytes);
    memory.copy(last + i * stride, last, bytes);
  }
}

export function packColours(
  luma: usize, blue: usize, red: usize, width: i32, height: i32, across: i32, down: i32, deep: i32,
  to: usize, stride: i32, second: i32, totals: usize,
): void {
  const chromaWidth = (width + across) >> across, zero = i32x4.splat(0);
  let totalY: i64 = 0, totalU: i64 = 0, totalV: i64 = 0;
  for (let y = 0; y < height; y++) {
    const chromaAt = ((y >> down) * chromaWidth) << deep, row = to + y * stride;
    const rowY = luma + ((y * width) << deep), rowU = blue + chromaAt, rowV = red + chromaAt;
    let sumY = zero, sumU = zero, sumV = zero, x = 0;
    for (; x + 8 <= width; x += 8) {
      const own = eightSamples(rowY, x, deep), doubled = i16x8.shl(own, 1), at = row + 4 * x;
      let u = eightSamples(rowU, x >> across, deep), v = eightSamples(rowV, x >> across, deep);
      if (across) {
        u = zipLow16(u, u);
        v = zipLow16(v, v);
      }
      v128.store(at, zipLow16(doubled, u));
      v128.store(at, zipHigh16(doubled, u), 16);
      v128.store(at + second, zipLow16(v, zero));
      v128.store(at + second, zipHigh16(v, zero), 16);
      sumY = i32x4.add(sumY, i32x4.extadd_pairwise_i16x8_s(own));
      sumU = i32x4.add(sumU, i32x4.extadd_pairwise_i16x8_s(u));
      sumV = i32x4.add(sumV, i32x4.extadd_pairwise_i16x8_s(v));
    }
    totalY += sum32(sumY);
    totalU += sum32(sumU);
    totalV += sum32(sumV);
    for (; x < width; x++) {
      const own = oneSample(rowY, x, deep), u = oneSample(rowU, x >> across, deep), v = oneSample(rowV, x >> across, deep);
      store<i32>(row + 4 * x, (2 * own) | (u << 16));
      store<i32>(row + 4 * x + second, v);
      totalY += own;
      totalU += u;
      totalV += v;
    }
  }
  repeatEdges(to, stride, width, height);
  repeatEdges(to + second, stride, width, height);
  storeTotal(totals, totalY);
  storeTotal(totals + 8, totalU);
  storeTotal(totals + 16, totalV);
}

/** The errors of four pixels against four others, with `place` in the low bits. */
@inline function placedError(lumaBlue: v128, red: v128, at: usize, atRed: usize, place: v128): v128 {
  const first = i16x8.sub(lumaBlue, v128.load(at)), second = i16x8.sub(red, v128.load(atRed));
  const error = i32x4.add(i32x4.dot_i16x8_s(first, first), i32x4.dot_i16x8_s(second, second));
  return v128.or(i32x4.shl(error, PLACE_BITS), place);
}

@inline function bestOfRow(lumaBlue: v128, red: v128, at: usize, atRed: usize, place: v128, one: v128): v128 {
  const p1 = i32x4.add(place, one), p2 = i32x4.add(p1, one), p3 = i32x4.add(p2, one), p4 = i32x4.add(p3, one);
  const left = i32x4.min_u(placedError(lumaBlue, red, at, atRed, place), placedError(lumaBlue, red, at + 4, atRed + 4, p1));
  const right = i32x4.min_u(placedError(lumaBlue, red, at + 12, atRed + 12, p3), placedError(lumaBlue, red, at + 16, atRed + 16, p4));
  return i32x4.min_u(i32x4.min_u(left, right), placedError(lumaBlue, red, at + 8, atRed + 8, p2));
}

@inline function gather(from: usize, a: i32, b: i32, c: i32, d: i32): v128 {
  return v128.load32_lane(from + d, v128.load32_lane(from + c, v128.load32_lane(from + b, v128.load32_zero(from + a), 1), 2), 3);
}

@inline function widenedSum(total: v128, values: v128): v128 {
  return i64x2.add(total, i64x2.add(i64x2.extend_low_i32x4_u(values), i64x2.extend_high_i32x4_u(values)));
}

@inline function sum64(v: v128): i64 {
  return i64x2.extract_lane(v, 0) + i64x2.extract_lane(v, 1);
}

/** For four pixels: the least error in the window whose first pixel is `corner`, with its place in the low bits. */
@inline function bestMatches(lumaBlue: v128, red: v128, corner: usize, stride: i32, second: i32, nil: i32): v128 {
  let best = i32x4.splat(-1), place = i32x4.splat(nil), at = corner, rows = WINDOW;
  do {
    best = i32x4.min_u(best, bestOfRow(lumaBlue, red, at, at + second, place, i32x4.splat(1 + nil)));
    place = i32x4.add(place, i32x4.splat(WINDOW + nil));
    at += stride;
  } while (--rows);
  return best;
}

/** What those places hold in the plane of `corner`. */
@inline function matchesAt(corner: usize, best: v128, stride: i32): v128 {
  const place = i32x4.shr_u(i32x4.shl(best, 32 - PLACE_BITS), 32 - PLACE_BITS);
  // 52/256 divides by five, for places up to 24.
  const row = i32x4.shr_u(i32x4.mul(place, i32x4.splat(52)), 8);
  const column = i32x4.sub(place, i32x4.add(i32x4.shl(row, 2), row));
  const offsets = i32x4.add(i32x4.mul(row, i32x4.splat(stride)), i32x4.shl(i32x4.add(column, i32x4(0, 1, 2, 3)), 2));
  return gather(corner, i32x4.extract_lane(offsets, 0), i32x4.extract_lane(offsets, 1), i32x4.extract_lane(offsets, 2), i32x4.extract_lane(offsets, 3));
}

@inline function storeShifted(to: usize, values: v128, shift: i32, top: i32): void {
  const clipped = i32x4.min_s(i32x4.sub(values, i32x4.splat(shift)), i32x4.splat(top));
  v128.store64_lane(to, i16x8.narrow_i32x4_u(clipped, clipped), 0);
}

export function matchColours(
  test: usize, reference: usize, width: i32, height: i32, stride: i32, second: i32,
  shiftY: i32, shiftU: i32, shiftV: i32, top: i32, to: usize, planeBytes: i32,
): void {
  const shiftLumaBlue = i32x4.splat(((2 * shiftY) & 0xffff) | (shiftU << 16)), shiftRed = i32x4.splat(shiftV & 0xffff);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += 4, to += 8) {
      const own = test + y * stride + 4 * x, corner = reference + (y - REACH) * stride + 4 * (x - REACH);
      const best = bestMatches(i16x8.add(v128.load(own), shiftLumaBlue), i16x8.add(v128.load(own + second), shiftRed), corner, stride, second, width >> 31);
      const found = matchesAt(corner, best, stride);
      storeShifted(to, i32x4.shr_u(i32x4.shl(found, 16), 17), shiftY, top);
      storeShifted(to + planeBytes, i32x4.shr_u(found, 16), shiftU, top);
      storeShifted(to + 2 * planeBytes, matchesAt(corner + second, best, stride), shiftV, top);
    }
  }
}

export function matchedError(
  test: usize, reference: usize, width: i32, height: i32, stride: i32, second: i32,
  shiftY: i32, shiftU: i32, shiftV: i32, totals: usize,
): void {
  const nil = width >> 31, zero = i32x4.splat(nil);
  const shiftLumaBlue = i32x4.splat(((2 * shiftY) & 0xffff) | (shiftU << 16)), shiftRed = i32x4.splat(shiftV & 0xffff);
  const lanes = i32x4(0, 1, 2, 3);
  let totalY = zero, totalU = zero, totalV = zero;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += 4) {
      const own = test + y * stride + 4 * x, corner = reference + (y - REACH) * stride + 4 * (x - REACH);
      const lumaBlue = i16x8.add(v128.load(own), shiftLumaBlue), red = i16x8.add(v128.load(own + second), shiftRed);
      const best = bestMatches(lumaBlue, red, corner, stride, second, nil), found = matchesAt(corner, best, stride);
      const inside = i32x4.lt_s(lanes, i32x4.splat(width - x));
      const gaps = v128.and(i16x8.sub(lumaBlue, found), inside), lumaGap = i32x4.shl(gaps, 16), blueGap = i32x4.shr_u(gaps, 16);
      const errorY = i32x4.dot_i16x8_s(lumaGap, lumaGap), errorU = i32x4.dot_i16x8_s(blueGap, blueGap);
      totalY = widenedSum(totalY, errorY);
      totalU = widenedSum(totalU, errorU);
      totalV = widenedSum(totalV, i32x4.sub(v128.and(i32x4.shr_u(best, PLACE_BITS), inside), i32x4.add(errorY, errorU)));
    }
  }
  storeTotal(totals, sum64(totalY) >> 2);
  storeTotal(totals + 8, sum64(totalU));
  storeTotal(totals + 16, sum64(totalV));
}
