// Warping one reference along rows. The twin in src/kernels/plain defines the results.
import { CRACK_DEPTH } from "../../src/kernels/plain/tuning";
import { DEEP, SAMPLE_SHIFT, setSample } from "../sample";
import { bytes, oddBytes, opaqueZero, shorts, zipHigh8, zipLow8 } from "../simd";
import { extendRow, leftBytes, rightBytes, soundOf } from "./rows";
import { closeDeepCracks, warpDeepRow } from "./warp-deep";

/** Writes sample `i` of a run to its own place. The run's shifts lie 32 bytes after its samples. */
@inline function scatter(landing: usize, run: usize, i: i32): void {
  store<u16>(landing + 2 * (<i32>load<i16>(run + 2 * i, 32) + i), load<u16>(run + 2 * i));
}

/** Eight samples: in one step if they all shift alike. */
@inline function landEight(landing: usize, pairs: v128, shifts: v128, rightwards: bool): void {
  if (!v128.any_true(v128.xor(shifts, v128.shuffle<u16>(shifts, shifts, 1, 2, 3, 4, 5, 6, 7, 0)))) {
    v128.store(landing + 2 * <i32>i16x8.extract_lane_s(shifts, 0), pairs);
    return;
  }
  const low = i32x4.add(i32x4.shl(i32x4.extend_low_i16x8_s(shifts), 1), i32x4.splat(<i32>landing));
  const high = i32x4.add(i32x4.shl(i32x4.extend_high_i16x8_s(shifts), 1), i32x4.splat(<i32>landing));
  if (rightwards) {
    v128.store16_lane(i32x4.extract_lane(low, 0), pairs, 0, 0);
    v128.store16_lane(i32x4.extract_lane(low, 1), pairs, 1, 2);
    v128.store16_lane(i32x4.extract_lane(low, 2), pairs, 2, 4);
    v128.store16_lane(i32x4.extract_lane(low, 3), pairs, 3, 6);
    v128.store16_lane(i32x4.extract_lane(high, 0), pairs, 4, 8);
    v128.store16_lane(i32x4.extract_lane(high, 1), pairs, 5, 10);
    v128.store16_lane(i32x4.extract_lane(high, 2), pairs, 6, 12);
    v128.store16_lane(i32x4.extract_lane(high, 3), pairs, 7, 14);
  } else {
    v128.store16_lane(i32x4.extract_lane(high, 3), pairs, 7, 14);
    v128.store16_lane(i32x4.extract_lane(high, 2), pairs, 6, 12);
    v128.store16_lane(i32x4.extract_lane(high, 1), pairs, 5, 10);
    v128.store16_lane(i32x4.extract_lane(high, 0), pairs, 4, 8);
    v128.store16_lane(i32x4.extract_lane(low, 3), pairs, 3, 6);
    v128.store16_lane(i32x4.extract_lane(low, 2), pairs, 2, 4);
    v128.store16_lane(i32x4.extract_lane(low, 1), pairs, 1, 2);
    v128.store16_lane(i32x4.extract_lane(low, 0), pairs, 0, 0);
  }
}

@inline function warpRow(
  phases: usize, depth: usize, width: i32, stride: i32, table: usize, landing: usize, run: usize, rightwards: bool,
): void {
  const nil = opaqueZero(width), quarterBits = shorts(12, nil), four = bytes(4, nil), eight = bytes(8, nil);
  const gain = load<i32>(table), wholeGain = shorts(gain >> 8, 0), fineGain = shorts(gain & 255, 0);
  const offset = v128.load16_splat(table, 4), nearGain = v128.load16_splat(table, 12), nearOffset = v128.load16_splat(table, 16);
  landing += 2 * load<i32>(table, 8);
  const second = phases + stride, third = second + stride, fourth = third + stride;
  let x = rightwards ? 0 : (width - 1) & ~15;
  do {
    const low = v128.load8x8_u(depth + x), high = v128.load8x8_u(depth + x, 8);
    const lowSixteenths = i16x8.add(i16x8.add(i16x8.mul(low, wholeGain), offset), oddBytes(i16x8.mul(low, fineGain)));
    const highSixteenths = i16x8.add(i16x8.add(i16x8.mul(high, wholeGain), offset), oddBytes(i16x8.mul(high, fineGain)));
    const rest = i8x16.narrow_i16x8_u(v128.and(lowSixteenths, quarterBits), v128.and(highSixteenths, quarterBits));
    const odd = i8x16.eq(v128.and(rest, four), four);
    const samples = v128.bitselect(
      v128.bitselect(v128.load(third + x), v128.load(fourth + x), odd),
      v128.bitselect(v128.load(phases + x), v128.load(second + x), odd),
      i8x16.gt_s(eight, rest),
    );
    const nearness = i8x16.narrow_i16x8_u(
      oddBytes(i16x8.add(i16x8.mul(low, nearGain), nearOffset)), oddBytes(i16x8.add(i16x8.mul(high, nearGain), nearOffset)),
    );
    const lowPairs = zipLow8(samples, nearness), highPairs = zipHigh8(samples, nearness), to = landing + 2 * x;
    const lowShifts = i16x8.shr_s(lowSixteenths, 4), highShifts = i16x8.shr_s(highSixteenths, 4);
    if (x + 16 > width) {
      v128.store(run, lowPairs);
      v128.store(run, highPairs, 16);
      v128.store(run, lowShifts, 32);
      v128.store(run, highShifts, 48);
      for (let i = 0; i < width - x; i++) scatter(to, run, rightwards ? i : width - x - 1 - i);
    } else {
      if (rightwards) landEight(to, lowPairs, lowShifts, true);
      landEight(to + 16, highPairs, highShifts, rightwards);
      if (!rightwards) landEight(to, lowPairs, lowShifts, false);
    }
    x += rightwards ? 16 : -16;
  } while (<u32>x < <u32>width);
}

// Two functions, so that the optimizer does not fold them into one loop that tests its direction at every step.
function warpRightwards(phases: usize, depth: usize, width: i32, stride: i32, table: usize, landing: usize, run: usize): void {
  if (DEEP) warpDeepRow(phases, depth, width, stride, table, landing, run, true);
  else warpRow(phases, depth, width, stride, table, landing, run, true);
}
function warpLeftwards(phases: usize, depth: usize, width: i32, stride: i32, table: usize, landing: usize, run: usize): void {
  if (DEEP) warpDeepRow(phases, depth, width, stride, table, landing, run, false);
  else warpRow(phases, depth, width, stride, table, landing, run, false);
}

/** Parts a row of pairs into samples and nearness, closing its cracks, and leaves it empty for the next row. */
@inline function closeCracks(landing: usize, width: i32, samples: usize, nearness: usize): void {
  const nil = opaqueZero(width), lowByte = shorts(255, nil), zero = i32x4.splat(0), crackDepth = bytes(CRACK_DEPTH, nil);
  let near = i8x16.splat(load<i8>(landing - 1)), own = i8x16.splat(load<i8>(landing - 2));
  let low = v128.load(landing), high = v128.load(landing, 16);
  let nextNear = i8x16.narrow_i16x8_u(oddBytes(low), oddBytes(high));
  let next = i8x16.narrow_i16x8_u(v128.and(low, lowByte), v128.and(high, lowByte));
  let x = 0;
  do {
    const nearLeft = leftBytes(near, nextNear), ownLeft = leftBytes(own, next);
    near = nextNear;
    own = next;
    v128.store(landing + 2 * x, zero);
    v128.store(landing + 2 * x, zero, 16);
    low = v128.load(landing + 2 * x, 32);
    high = v128.load(landing + 2 * x, 48);
    nextNear = i8x16.narrow_i16x8_u(oddBytes(low), oddBytes(high));
    next = i8x16.narrow_i16x8_u(v128.and(low, lowByte), v128.and(high, lowByte));
    const nearRight = rightBytes(near, nextNear);
    const sound = soundOf(nearLeft, near, nearRight, crackDepth);
    v128.store(samples + x, v128.bitselect(own, i8x16.avgr_u(ownLeft, rightBytes(own, next)), sound));
    v128.store(nearness + x, v128.bitselect(near, i8x16.avgr_u(nearLeft, nearRight), sound));
    x += 16;
  } while (x < width);
}

export function warpRectified(
  phases: usize, depth: usize, width: i32, height: i32, stride: i32, table: usize, step: i32,
  samples: usize, nearness: usize, landing: usize,
): void {
  const run = table + 64, pairs = landing >> SAMPLE_SHIFT;
  memory.fill(landing, 0, (2 * width + 2) << SAMPLE_SHIFT);
  for (let y = 0; y < height; y++, depth += width, samples += stride, nearness += stride) {
    const row = phases + 4 * (y + 1) * stride;
    setSample(pairs - 2, 0);
    setSample(pairs - 1, 0);
    if (step > 0) warpRightwards(row, depth, width, stride, table, landing, run);
    else warpLeftwards(row, depth, width, stride, table, landing, run);
    if (DEEP) closeDeepCracks(landing, width, samples, nearness);
    else closeCracks(landing, width, samples, nearness);
    setSample(pairs + 2 * width, 0);
    setSample(pairs + 2 * width + 1, 0);
    extendRow(nearness, width);
  }
}
