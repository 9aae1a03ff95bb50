// The leaves of warp.ts for deep samples. A sample and its nearness then take 16 bits each, and land as a pair of 32.
import { CRACK_DEPTH } from "../../src/kernels/plain/tuning";
import { loadLanes, storeLanes } from "../sample";
import { bytes, oddBytes, opaqueZero, zipHigh16, zipHigh8, zipLow16, zipLow8 } from "../simd";
import { leftBytes, rightBytes, soundOf } from "./rows";

@inline function landFour(landing: usize, pairs: v128, shifts: v128, rightwards: bool): void {
  const places = i32x4.add(i32x4.shl(shifts, 2), i32x4.splat(<i32>landing));
  if (rightwards) {
    v128.store32_lane(i32x4.extract_lane(places, 0), pairs, 0, 0);
    v128.store32_lane(i32x4.extract_lane(places, 1), pairs, 1, 4);
    v128.store32_lane(i32x4.extract_lane(places, 2), pairs, 2, 8);
    v128.store32_lane(i32x4.extract_lane(places, 3), pairs, 3, 12);
  } else {
    v128.store32_lane(i32x4.extract_lane(places, 3), pairs, 3, 12);
    v128.store32_lane(i32x4.extract_lane(places, 2), pairs, 2, 8);
    v128.store32_lane(i32x4.extract_lane(places, 1), pairs, 1, 4);
    v128.store32_lane(i32x4.extract_lane(places, 0), pairs, 0, 0);
  }
}

@inline export function warpDeepRow(
  phases: usize, depth: usize, width: i32, stride: i32, table: usize, landing: usize, run: usize, rightwards: bool,
): void {
  const gain = v128.load16_splat(table), offset = v128.load16_splat(table, 4);
  const nearGain = v128.load16_splat(table, 12), nearOffset = v128.load16_splat(table, 16);
  const widening = load<i32>(table, 20);
  landing += 4 * load<i32>(table, 8);
  const first = phases << 1, second = first + 2 * stride, third = second + 2 * stride, fourth = third + 2 * stride;
  let x = rightwards ? 0 : (width - 1) & ~7;
  do {
    const values = i16x8.shl(loadLanes(depth + x), widening), sixteenths = i16x8.add(i16x8.q15mulr_sat_s(values, gain), offset), at = 2 * x;
    const odd = i16x8.shr_s(i16x8.shl(sixteenths, 13), 15), late = i16x8.shr_s(i16x8.shl(sixteenths, 12), 15);
    const samples = v128.bitselect(
      v128.bitselect(v128.load(first + at), v128.load(second + at), odd),
      v128.bitselect(v128.load(third + at), v128.load(fourth + at), odd),
      late,
    );
    const nearness = oddBytes(i16x8.add(i16x8.shl(i16x8.q15mulr_sat_s(values, nearGain), 1), nearOffset));
    const low = zipLow16(samples, nearness), high = zipHigh16(samples, nearness), shifts = i16x8.shr_s(sixteenths, 4), to = landing + 4 * x;
    if (x + 8 > width) {
      v128.store(run, low);
      v128.store(run, high, 16);
      v128.store(run, shifts, 32);
      for (let n = 0; n < width - x; n++) {
        const i = rightwards ? n : width - x - 1 - n;
        store<u32>(to + 4 * (<i32>load<i16>(run + 2 * i, 32) + i), load<u32>(run + 4 * i));
      }
    } else if (!v128.any_true(v128.xor(shifts, v128.shuffle<u16>(shifts, shifts, 1, 2, 3, 4, 5, 6, 7, 0)))) {
      const place = to + 4 * <i32>i16x8.extract_lane_s(shifts, 0);
      v128.store(place, low);
      v128.store(place, high, 16);
    } else {
      if (rightwards) landFour(to, low, i32x4.extend_low_i16x8_s(shifts), true);
      landFour(to + 16, high, i32x4.extend_high_i16x8_s(shifts), rightwards);
      if (!rightwards) landFour(to, low, i32x4.extend_low_i16x8_s(shifts), false);
    }
    x += rightwards ? 8 : -8;
  } while (<u32>x < <u32>width);
}

/** Each lane of `own` replaced by its left neighbour. */
@inline function shiftIn(before: v128, own: v128): v128 {
  return v128.shuffle<u16>(before, own, 7, 8, 9, 10, 11, 12, 13, 14);
}
@inline function shiftOut(own: v128, after: v128): v128 {
  return v128.shuffle<u16>(own, after, 1, 2, 3, 4, 5, 6, 7, 8);
}

@inline function samplesAt(pairs: usize, lowWord: v128): v128 {
  return i16x8.narrow_i32x4_u(v128.and(v128.load(pairs), lowWord), v128.and(v128.load(pairs, 16), lowWord));
}

/** Of 16 pairs, as bytes. */
@inline function nearnessAt(pairs: usize): v128 {
  return i8x16.narrow_i16x8_u(
    i16x8.narrow_i32x4_u(i32x4.shr_u(v128.load(pairs), 16), i32x4.shr_u(v128.load(pairs, 16), 16)),
    i16x8.narrow_i32x4_u(i32x4.shr_u(v128.load(pairs, 32), 16), i32x4.shr_u(v128.load(pairs, 48), 16)),
  );
}

@inline export function closeDeepCracks(landing: usize, width: i32, samples: usize, nearness: usize): void {
  const nil = opaqueZero(width), lowWord = i32x4.splat(0xffff + nil), zero = i32x4.splat(0), crackDepth = bytes(CRACK_DEPTH, nil);
  let near = v128.load8_splat(landing - 2), before = v128.load16_splat(landing - 4), nextNear = nearnessAt(landing);
  let x = 0;
  do {
    const at = landing + 4 * x, nearLeft = leftBytes(near, nextNear);
    near = nextNear;
    nextNear = nearnessAt(at + 64);
    const nearRight = rightBytes(near, nextNear), low = samplesAt(at, lowWord), high = samplesAt(at + 32, lowWord);
    const sound = soundOf(nearLeft, near, nearRight, crackDepth);
    if (i8x16.all_true(sound)) {
      storeLanes(samples + x, low);
      storeLanes(samples + x + 8, high);
      v128.store(nearness + x, near);
    } else {
      const closedLow = i16x8.avgr_u(shiftIn(before, low), shiftOut(low, high));
      const closedHigh = i16x8.avgr_u(shiftIn(low, high), shiftOut(high, v128.load(at, 64)));
      storeLanes(samples + x, v128.bitselect(low, closedLow, zipLow8(sound, sound)));
      storeLanes(samples + x + 8, v128.bitselect(high, closedHigh, zipHigh8(sound, sound)));
      v128.store(nearness + x, v128.bitselect(near, i8x16.avgr_u(nearLeft, nearRight), sound));
    }
    before = high;
    v128.store(at, zero);
    v128.store(at, zero, 16);
    v128.store(at, zero, 32);
    v128.store(at, zero, 48);
    x += 16;
  } while (x < width);
}
