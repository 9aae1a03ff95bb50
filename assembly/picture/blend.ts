// From warped references to the finished view. The twin in src/kernels/plain defines the results.
import { AGREEMENT, DOUBT_FROM, EDGE_SOFTNESS, FULL_DOUBT, OBJECT_EDGE, SAME_SURFACE } from "../../src/kernels/plain/tuning";
import { clipEight, DEEP, extraBits, gapOf, loadEight, loadLanes, sampleOf, setSample, storeFirst, storeLanes } from "../sample";
import { absDiff8, bytes, opaqueZero, shorts, zipHigh8, zipLow8 } from "../simd";
import { squaredError } from "./psnr";
import { clampIndex, extendRow, extendSamples } from "./rows";

@inline function widen(v: v128, high: bool): v128 {
  return high ? zipHigh8(v, i32x4.splat(0)) : zipLow8(v, i32x4.splat(0));
}

/** Bytes times 256. */
@inline function raise(v: v128, high: bool): v128 {
  return high ? zipHigh8(i32x4.splat(0), v) : zipLow8(i32x4.splat(0), v);
}

@inline function trust(nearness: usize, side: i32, nil: i32): v128 {
  const one = i8x16.min_u(v128.load(nearness + side), bytes(1, nil));
  const two = i8x16.min_u(v128.load(nearness + 2 * side), one);
  return i8x16.add(i8x16.add(one, two), i8x16.min_u(v128.load(nearness + 3 * side), two));
}

@inline function pulled(weight: v128, goal: v128, depthGap: v128, colourGap: v128, high: bool): v128 {
  const pull = i16x8.shl(i16x8.mul(widen(depthGap, high), widen(colourGap, high)), 4), start = widen(weight, high);
  return i16x8.add(start, i16x8.q15mulr_sat_s(i16x8.sub(widen(goal, high), start), pull));
}

@inline function mixHalf(a: v128, b: v128, weight: v128, half: v128, high: bool): v128 {
  const base = widen(b, high);
  return i16x8.add(base, i16x8.shr_s(i16x8.add(i16x8.mul(i16x8.sub(widen(a, high), base), widen(weight, high)), half), 6));
}

@inline export function mix(a: v128, b: v128, weight: v128, half: v128): v128 {
  return i8x16.narrow_i16x8_u(mixHalf(a, b, weight, half, false), mixHalf(a, b, weight, half, true));
}

/** Mixes eight deep samples, by the low or the high half of the weights. */
@inline export function mixDeep(a: v128, b: v128, weight: v128, high: bool): v128 {
  return i16x8.add(b, i16x8.q15mulr_sat_s(i16x8.shl(i16x8.sub(a, b), 1), raise(weight, high)));
}

/** A byte for each of 16 samples, in 8-bit levels. */
@inline function colourGaps(a: usize, b: usize): v128 {
  const first = gapOf(loadLanes(a), loadLanes(b));
  if (!DEEP) return first;
  return i8x16.narrow_i16x8_u(i16x8.shr_u(first, extraBits()), i16x8.shr_u(gapOf(loadLanes(a + 8), loadLanes(b + 8)), extraBits()));
}

export function blend(
  samplesA: usize, nearnessA: usize, sideA: i32, samplesB: usize, nearnessB: usize, sideB: i32, weights: usize,
  width: i32, height: i32, stride: i32, samples: usize, nearness: usize, doubt: usize,
): void {
  const nil = opaqueZero(width), table = v128.load(weights), zero = i32x4.splat(0), full = bytes(64, nil);
  for (let y = 0; y < height; y++) {
    let at = y * stride, end = at + width;
    do {
      const a = loadLanes(samplesA + at), b = loadLanes(samplesB + at);
      const nearA = v128.load(nearnessA + at), nearB = v128.load(nearnessB + at);
      const holeA = i8x16.eq(nearA, zero), holeB = i8x16.eq(nearB, zero), colourGap = colourGaps(samplesA + at, samplesB + at);
      const index = i8x16.add(i16x8.shl(trust(nearnessA + at, sideA, nil), 2), trust(nearnessB + at, sideB, nil));
      let weight = i8x16.swizzle(table, index);
      const depthGap = i8x16.min_u(i8x16.sub_sat_u(absDiff8(nearA, nearB), bytes(AGREEMENT, nil)), bytes(32, nil));
      if (v128.any_true(depthGap)) {
        const goal = v128.andnot(full, i8x16.eq(i8x16.max_u(nearA, nearB), nearB)), limited = i8x16.min_u(colourGap, bytes(63, nil));
        weight = i8x16.narrow_i16x8_u(
          pulled(weight, goal, depthGap, limited, false), pulled(weight, goal, depthGap, limited, true),
        );
      }
      weight = v128.bitselect(full, v128.andnot(weight, holeA), holeB);
      storeLanes(samples + at, DEEP ? mixDeep(a, b, weight, false) : mix(a, b, weight, shorts(32, nil)));
      if (DEEP) storeLanes(samples + at + 8, mixDeep(loadLanes(samplesA + at + 8), loadLanes(samplesB + at + 8), weight, true));
      v128.store(nearness + at, mix(nearA, nearB, weight, shorts(32, nil)));
      const excess = i8x16.min_u(i8x16.sub_sat_u(colourGap, bytes(DOUBT_FROM, nil)), bytes(32, nil));
      v128.store(doubt + at, v128.andnot(i8x16.add(excess, excess), v128.or(holeA, holeB)));
      at += 16;
    } while (at < end);
  }
}

/** The first hole (or, if not `hole`, the first sample) at or after `x`; `width` if there is none. */
@inline function seek(nearness: usize, x: i32, width: i32, hole: bool): i32 {
  for (; x < width; x += 16) {
    const found = i8x16.bitmask(i8x16.eq(v128.load(nearness + x), i32x4.splat(0))) ^ (hole ? 0 : 0xffff);
    if (found) return min(width, x + ctz(found));
  }
  return width;
}

export function fillHoles(samples: usize, nearness: usize, doubt: usize, width: i32, height: i32, stride: i32, marks: i32): void {
  for (let y = 0; y < height; y++, samples += stride, nearness += stride, doubt += stride) {
    for (let start = seek(nearness, 0, width, true); start < width; ) {
      const end = seek(nearness, start, width, false), length = end - start;
      if (length == width) {
        for (let x = 0; x < width; x++) setSample(samples + x, y ? sampleOf(samples + x - stride) : 128 << extraBits());
        memory.fill(nearness, 1, width);
        memory.fill(doubt, <u8>(FULL_DOUBT + marks), width);
        break;
      }
      const left = start ? start - 1 : end, right = end < width ? end : start - 1;
      const nearLeft = <i32>load<u8>(nearness + left), nearRight = <i32>load<u8>(nearness + right);
      const first = sampleOf(samples + (nearLeft > nearRight + SAME_SURFACE ? right : left));
      const last = sampleOf(samples + (nearRight > nearLeft + SAME_SURFACE ? left : right));
      for (let i = 1; i <= length; i++) {
        const x = start + i - 1, value = (first * (length + 1 - i) + last * i + ((length + 1) >> 1)) / (length + 1);
        setSample(samples + x, value);
        store<u8>(nearness + x, min(nearLeft, nearRight));
        const fromLeft = start > 0 && nearLeft <= nearRight + SAME_SURFACE ? i : marks;
        const fromRight = end < width && nearRight <= nearLeft + SAME_SURFACE ? length + 1 - i : marks;
        store<u8>(doubt + x, FULL_DOUBT + min(min(fromLeft, fromRight), marks));
      }
      start = seek(nearness, end, width, true);
    }
    extendSamples(samples, width);
    extendRow(nearness, width);
    extendRow(doubt, width);
  }
}

@inline function softness(own: v128, before: usize, after: usize, doubt: v128, nil: i32): v128 {
  const step = i8x16.max_u(absDiff8(own, v128.load(before)), absDiff8(own, v128.load(after)));
  const flat = i8x16.eq(i8x16.sub_sat_u(step, bytes(OBJECT_EDGE, nil)), i32x4.splat(0));
  return i8x16.max_u(doubt, v128.andnot(bytes(EDGE_SOFTNESS, nil), flat));
}

@inline function smoothing(own: v128, before: usize, after: usize, amount: v128): v128 {
  const curvature = i16x8.sub(i16x8.add(loadEight(before), loadEight(after)), i16x8.add(own, own));
  return i16x8.q15mulr_sat_s(i16x8.shl(curvature, 2), amount);
}

@inline function softenHalf(at: usize, up: i32, down: i32, across: v128, upright: v128, nil: i32): v128 {
  const own = loadEight(at);
  const change = i16x8.add(smoothing(own, at - 1, at + 1, across), smoothing(own, at + up, at + down, upright));
  return i16x8.add(own, i16x8.shr_s(i16x8.add(change, shorts(4, nil)), 3));
}

export function soften(
  samples: usize, nearness: usize, doubt: usize, width: i32, height: i32, stride: i32, to: usize, truth: usize,
): f64 {
  const nil = opaqueZero(width);
  let error: f64 = 0;
  for (let y = 0; y < height; y++, samples += stride, nearness += stride, doubt += stride) {
    const up = (clampIndex(y - 1, height) - y) * stride, down = (clampIndex(y + 1, height) - y) * stride;
    // A measured view is not kept, so all its rows share the first and stay in the cache.
    const out = truth ? to : to + y * width;
    let x = 0;
    do {
      const near = v128.load(nearness + x);
      const unsure = i8x16.max_u(v128.load(doubt + x), i8x16.avgr_u(v128.load(doubt + x - 1), v128.load(doubt + x + 1)));
      const across = softness(near, nearness + x - 1, nearness + x + 1, unsure, nil);
      const upright = softness(near, nearness + x + up, nearness + x + down, unsure, nil);
      let result = loadLanes(samples + x), rest = DEEP ? loadLanes(samples + x + 8) : result;
      if (v128.any_true(v128.or(across, upright))) {
        const low = softenHalf(samples + x, up, down, raise(across, false), raise(upright, false), nil);
        const high = softenHalf(samples + x + 8, up, down, raise(across, true), raise(upright, true), nil);
        result = DEEP ? clipEight(low) : i8x16.narrow_i16x8_u(low, high);
        if (DEEP) rest = clipEight(high);
      }
      storeFirst(out + x, result, width - x);
      if (DEEP) storeFirst(out + x + 8, rest, max(0, width - x - 8));
      x += 16;
    } while (x < width);
    if (truth) error += squaredError(out, truth + y * width, width);
  }
  return error;
}

/** A byte mask for each of 16 samples. */
@inline function isSound(known: usize, nearness: usize): v128 {
  const first = loadLanes(known);
  const levels = DEEP ? i8x16.narrow_i16x8_u(i16x8.shr_u(first, extraBits()), i16x8.shr_u(loadLanes(known + 8), extraBits())) : first;
  const zero = i32x4.splat(0);
  return v128.andnot(i8x16.lt_s(levels, zero), i8x16.eq(v128.load(nearness), zero));
}

export function preferKnown(knownA: usize, nearnessA: usize, knownB: usize, nearnessB: usize, width: i32, height: i32, stride: i32): void {
  for (let row = 0; row < height * stride; row += stride) {
    for (let at = row; at < row + width; at += 16) {
      const soundA = isSound(knownA + at, nearnessA + at), soundB = isSound(knownB + at, nearnessB + at);
      v128.store(nearnessA + at, v128.andnot(v128.load(nearnessA + at), v128.andnot(soundB, soundA)));
      v128.store(nearnessB + at, v128.andnot(v128.load(nearnessB + at), v128.andnot(soundA, soundB)));
    }
    extendRow(nearnessA + row, width);
    extendRow(nearnessB + row, width);
  }
}
