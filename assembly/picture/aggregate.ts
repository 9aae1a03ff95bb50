// From costs to the best depth of each pixel. The twin in src/kernels/plain defines the results.
import { WINDOW } from "../../src/kernels/plain/matching";
import { bytes, opaqueZero, shorts, storeBytes } from "../simd";
import { hypothesesOf, placesIn } from "./windows";

/** The least byte, in every lane. */
@inline function leastByte(v: v128): v128 {
  v = i8x16.min_u(v, v128.shuffle<u32>(v, v, 2, 3, 0, 1));
  v = i8x16.min_u(v, v128.shuffle<u32>(v, v, 1, 0, 3, 2));
  v = i8x16.min_u(v, v128.shuffle<u16>(v, v, 1, 0, 3, 2, 5, 4, 7, 6));
  return i8x16.min_u(v, i8x16.shuffle(v, v, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0));
}

/** One row in one direction. `messages` come from the row before, and are replaced. What arrives is put in, or added to, `sums`. */
@inline function sweepRow(
  costs: usize, rightJumps: usize, rowJumps: usize, width: i32, hypotheses: i32, direction: i32, slant: v128,
  messages: usize, sums: usize, add: bool,
): void {
  const top = i8x16.splat(-1), start = direction > 0 ? 0 : width - 1;
  for (let x = start; <u32>x < <u32>width; x += direction) {
    const first = x * hypotheses, end = first + hypotheses;
    const beside = messages - (x == start ? 0 : direction * hypotheses);
    const across = x == start ? i32x4.splat(0) : v128.load8_splat(rightJumps + (direction > 0 ? x - 1 : x));
    const down = rowJumps ? v128.load8_splat(rowJumps + x) : i32x4.splat(0);
    let least = top, at = first;
    do {
      const arrived = i8x16.avgr_u(i8x16.min_u(v128.load(beside + at), across), i8x16.min_u(v128.load(messages + at), down));
      const belief = i8x16.add_sat_u(v128.load(costs + at), arrived);
      v128.store(sums + at, add ? i8x16.add(v128.load(sums + at), arrived) : arrived);
      v128.store(messages + at, belief);
      least = i8x16.min_u(least, belief);
      at += 16;
    } while (at < end);
    least = leastByte(least);
    let previous = top, own = v128.load(messages + first);
    at = first;
    do {
      const next = at + 16 < end ? v128.load(messages + at, 16) : top;
      const lower = i8x16.shuffle(previous, own, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
      const higher = i8x16.shuffle(own, next, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
      v128.store(messages + at, i8x16.sub(i8x16.min_u(own, i8x16.add_sat_u(i8x16.min_u(lower, higher), slant)), least));
      previous = own;
      own = next;
      at += 16;
    } while (at < end);
  }
}

@inline function slanted(previous: v128, own: v128, next: v128, slant: v128): v128 {
  const lower = i8x16.shuffle(previous, own, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
  const higher = i8x16.shuffle(own, next, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
  return i8x16.min_u(own, i8x16.add_sat_u(i8x16.min_u(lower, higher), slant));
}

@inline function beliefAt(at: i32, beside: v128, across: v128, down: v128, costs: usize, messages: usize, sums: usize, add: bool): v128 {
  const arrived = i8x16.avgr_u(i8x16.min_u(beside, across), i8x16.min_u(v128.load(messages + at), down));
  v128.store(sums + at, add ? i8x16.add(v128.load(sums + at), arrived) : arrived);
  return i8x16.add_sat_u(v128.load(costs + at), arrived);
}

/** The same as `sweepRow` for two to four `vectors` of hypotheses, whose messages then pass from pixel to pixel in registers. */
@inline function sweepFew(
  costs: usize, rightJumps: usize, rowJumps: usize, width: i32, vectors: i32, direction: i32, slant: v128,
  messages: usize, sums: usize, add: bool,
): void {
  const top = bytes(255, opaqueZero(width));
  let a = top, b = top, c = top, d = top, across = i32x4.splat(0);
  for (let x = direction > 0 ? 0 : width - 1; <u32>x < <u32>width; x += direction) {
    const at = 16 * vectors * x, down = rowJumps ? v128.load8_splat(rowJumps + x) : i32x4.splat(0);
    const p = beliefAt(at, a, across, down, costs, messages, sums, add), q = beliefAt(at + 16, b, across, down, costs, messages, sums, add);
    const r = vectors > 2 ? beliefAt(at + 32, c, across, down, costs, messages, sums, add) : top;
    const s = vectors > 3 ? beliefAt(at + 48, d, across, down, costs, messages, sums, add) : top;
    const least = leastByte(vectors > 2 ? i8x16.min_u(i8x16.min_u(p, q), vectors > 3 ? i8x16.min_u(r, s) : r) : i8x16.min_u(p, q));
    a = i8x16.sub(slanted(top, p, q, slant), least);
    b = i8x16.sub(slanted(p, q, r, slant), least);
    v128.store(messages + at, a);
    v128.store(messages + at, b, 16);
    if (vectors > 2) {
      c = i8x16.sub(slanted(q, r, s, slant), least);
      v128.store(messages + at, c, 32);
    }
    if (vectors > 3) {
      d = i8x16.sub(slanted(r, s, top, slant), least);
      v128.store(messages + at, d, 48);
    }
    across = v128.load8_splat(rightJumps + (direction > 0 ? x : x - 1));
  }
}

@inline function sweepEither(
  costs: usize, rightJumps: usize, rowJumps: usize, width: i32, hypotheses: i32, direction: i32, slant: v128,
  messages: usize, sums: usize, add: bool,
): void {
  if (hypotheses == 32) sweepFew(costs, rightJumps, rowJumps, width, 2, direction, slant, messages, sums, add);
  else if (hypotheses == 48) sweepFew(costs, rightJumps, rowJumps, width, 3, direction, slant, messages, sums, add);
  else if (hypotheses == 64) sweepFew(costs, rightJumps, rowJumps, width, 4, direction, slant, messages, sums, add);
  else sweepRow(costs, rightJumps, rowJumps, width, hypotheses, direction, slant, messages, sums, add);
}

function sweepBothWays(
  costs: usize, rightJumps: usize, rowJumps: usize, width: i32, hypotheses: i32, slant: v128, rightward: usize, leftward: usize, sums: usize,
): void {
  sweepEither(costs, rightJumps, rowJumps, width, hypotheses, 1, slant, rightward, sums, false);
  sweepEither(costs, rightJumps, rowJumps, width, hypotheses, -1, slant, leftward, sums, true);
}

/** A message in the places of another pixel's hypotheses, and no more than a `jump` costs. */
@inline function received(message: v128, places: v128, jump: v128): v128 {
  return i8x16.sub(jump, i8x16.swizzle(i8x16.sub_sat_u(jump, message), places));
}

/** One pixel of a sweep in windows. `beside` is the message of the pixel before it, which lies `back` away. Gives its own. */
@inline function sweepPixel(
  x: i32, back: i32, beside: v128, across: v128, costs: usize, rowJumps: usize, messages: usize, sums: usize,
  windows: usize, before: usize, slant: v128, ramps: v128, last: v128, top: v128,
): v128 {
  const at = 16 * x, here = windows + 2 * x, down = v128.load8_splat(rowJumps + x), above = v128.load(messages + at);
  let arrived: v128;
  if (!((<i32>load<u16>(here) ^ <i32>load<u16>(here + 2 * back)) | (<i32>load<u16>(here) ^ <i32>load<u16>(before + 2 * x)))) {
    arrived = i8x16.avgr_u(i8x16.min_u(beside, across), i8x16.min_u(above, down));
  } else {
    const own = hypothesesOf(here, ramps);
    arrived = i8x16.avgr_u(received(beside, placesIn(here + 2 * back, own, last), across), received(above, placesIn(before + 2 * x, own, last), down));
  }
  const belief = i8x16.add_sat_u(v128.load(costs + at), arrived);
  v128.store(sums + at, i8x16.add(v128.load(sums + at), arrived));
  const message = i8x16.sub(slanted(top, belief, top, slant), leastByte(belief));
  v128.store(messages + at, message);
  return message;
}

/** Both directions of a row in one loop, since each pixel must wait for the one before it. `rowJumps` are all 0 in a first row. */
function sweepWindows(
  costs: usize, rightJumps: usize, rowJumps: usize, width: i32, slant: v128, rightward: usize, leftward: usize, sums: usize,
  windows: usize, before: usize,
): void {
  const nil = opaqueZero(width), none = i32x4.splat(0), last = bytes(WINDOW - 1, nil), top = bytes(255, nil);
  const ramps = i8x16.add(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7), bytes(0, nil));
  memory.fill(sums, 0, 16 * width);
  let fromLeft = none, fromRight = none, leftJump = none, rightJump = none;
  for (let x = 0, mirrored = width - 1; x < width; x++, mirrored--) {
    fromLeft = sweepPixel(x, -1, fromLeft, leftJump, costs, rowJumps, rightward, sums, windows, before, slant, ramps, last, top);
    fromRight = sweepPixel(mirrored, 1, fromRight, rightJump, costs, rowJumps, leftward, sums, windows, before, slant, ramps, last, top);
    leftJump = v128.load8_splat(rightJumps + x);
    rightJump = v128.load8_splat(rightJumps + mirrored - 1);
  }
}

@inline function totalOf(costs: usize, first: usize, second: usize): v128 {
  return i16x8.add(v128.load8x8_u(costs), i16x8.add(v128.load8x8_u(first), v128.load8x8_u(second)));
}

/** A total has 10 bits, which leaves room below it for its place among so many hypotheses. */
const GROUP = 64;

/** Four pixels' levels, from their best hypotheses in sixteenths and by how much the totals beside those are worse. */
@inline function storeLevels(levels: usize, found: usize, row: i32, gain: i32, offset: i32, count: i32): void {
  const below = v128.load(found + row), above = v128.load(found + 2 * row);
  // The quotient of such small numbers is exact enough in single precision.
  const share = f32x4.div(f32x4.convert_i32x4_s(i32x4.shl(i32x4.sub(below, above), 3)), f32x4.convert_i32x4_s(i32x4.max_s(below, above)));
  const place = i32x4.add(v128.load(found), i32x4.trunc_sat_f32x4_s(share));
  const level = i32x4.shr_s(i32x4.add(i32x4.mul(place, i32x4.splat(gain)), i32x4.splat(offset)), 16), words = i16x8.narrow_i32x4_s(level, level);
  storeBytes(levels, i8x16.narrow_i16x8_u(words, words), min(4, count));
}

/** `totals` has room for a pixel's totals, and after those for three rows of 32 bits. */
function chooseRow(
  costs: usize, first: usize, second: usize, width: i32, hypotheses: i32, gain: i32, offset: i32, totals: usize, levels: usize, fits: usize,
  windows: usize,
): void {
  const nil = opaqueZero(width), eight = shorts(8, nil), none = shorts(-1, nil), ramp = i16x8.add(i16x8(0, 1, 2, 3, 4, 5, 6, 7), shorts(0, nil));
  const found = totals + 2 * hypotheses + 16, row = 4 * width + 16;
  for (let x = 0; x < width; x++, costs += hypotheses, first += hypotheses, second += hypotheses) {
    let winner = i32.MAX_VALUE, i = 0;
    do {
      const start = i, end = min(i + GROUP, hypotheses);
      let least = none, places = ramp;
      do {
        const low = totalOf(costs + i, first + i, second + i), high = totalOf(costs + i + 8, first + i + 8, second + i + 8);
        v128.store(totals + 2 * i, low);
        v128.store(totals + 2 * i, high, 16);
        const later = i16x8.add(places, eight);
        least = i16x8.min_u(least, i16x8.min_u(v128.or(i16x8.shl(low, 6), places), v128.or(i16x8.shl(high, 6), later)));
        places = i16x8.add(later, eight);
        i += 16;
      } while (i < end);
      least = i16x8.min_u(least, v128.shuffle<u32>(least, least, 2, 3, 0, 1));
      least = i16x8.min_u(least, v128.shuffle<u32>(least, least, 1, 0, 3, 2));
      const packed = <i32>i16x8.extract_lane_u(i16x8.min_u(least, i32x4.shr_u(least, 16)), 0);
      winner = min(winner, ((packed >> 6) << 8) | (start + (packed & (GROUP - 1))));
    } while (i < hypotheses);
    const best = winner & 255, lowest = winner >> 8;
    store<u8>(fits + x, load<u8>(costs + best));
    const at = found + 4 * x, inside = -i32(<u32>(best - 1) < <u32>(hypotheses - 2));
    store<i32>(at, 16 * (windows ? <i32>load<u8>(windows + 2 * x + (best >> 3)) + (best & 7) : best));
    store<i32>(at + row, (<i32>load<u16>(totals + 2 * best - 2) - lowest) & inside);
    store<i32>(at + 2 * row, (<i32>load<u16>(totals + 2 * best + 2) - lowest) & inside);
  }
  for (let x = 0; x < width; x += 4) storeLevels(levels + x, found + 4 * x, row, gain, offset, width - x);
}

export function chooseLevels(
  costs: usize, sums: usize, rightJumps: usize, downJumps: usize, width: i32, height: i32, hypotheses: i32, slant: i32,
  gain: i32, offset: i32, levels: usize, fits: usize, scratch: usize, windows: usize,
): void {
  const row = width * hypotheses, rightward = scratch, leftward = rightward + row, upward = leftward + row;
  const slants = i8x16.splat(<i8>slant);
  for (let n = 0; n < 2 * height; n++) {
    const up = n >= height, y = up ? 2 * height - 1 - n : n, own = costs + y * row, across = rightJumps + y * width;
    const between: usize = n == 0 || n == height ? 0 : downJumps + (up ? y : y - 1) * width, arrived = up ? upward : sums + y * row;
    const inRow = windows ? windows + 2 * y * width : 0;
    if (windows) {
      // The row of fits is free until the levels are chosen.
      if (!between) memory.fill(fits + y * width, 0, width);
      const before = between ? inRow + (up ? 2 : -2) * width : inRow;
      sweepWindows(own, across, between ? between : fits + y * width, width, slants, rightward, leftward, arrived, inRow, before);
    } else {
      sweepBothWays(own, across, between, width, hypotheses, slants, rightward, leftward, arrived);
    }
    if (up) chooseRow(own, sums + y * row, upward, width, hypotheses, gain, offset, upward + row, levels + y * width, fits + y * width, inRow);
  }
}
