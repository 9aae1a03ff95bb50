// Inter sample prediction (clause 8.5.3.3): interpolation to 14 bits, then the default or explicit weighting.
import { meanOfBlocks } from "../../block/blocks";
import { averageIntermediate } from "../../block/hevc-inter";
import { CENTRE, displaced, interpolate, STRIP } from "../../common/interpolation";
import { copySamples, layout, Picture, quarterPlane, subsampling } from "../../common/picture";
import { Mv, mvOf, mvX, mvY } from "../../common/vector";
import { DEEP, extraBits, storeEight } from "../../sample";
import { factorPair, zipHigh16, zipLow16 } from "../../simd";
import { CTB_SIZE } from "./block-sizes";
import { PredictionUnit } from "./coding-unit";
import { LOG2_WEIGHT_UNIT, Reference, referenceAt } from "./slice";

const STRIP_BYTES = 2 * STRIP * CTB_SIZE;
const strips = memory.data(2 * STRIP_BYTES, 16);

/** Explicit weighting of two strips. One strip alone is weighted as a pair of itself, which gives the same. */
function weighStrips(to: usize, stride: i32, a: usize, b: usize, first: Reference, second: Reference, plane: i32, columns: i32, height: i32): void {
  const shift = LOG2_WEIGHT_UNIT + 7 - extraBits(), weights = factorPair(first.weight(plane), second.weight(plane));
  const offsets = (((first.offset(plane) + second.offset(plane)) << extraBits()) + 1) << (shift - 1);
  const start = i32x4.splat(offsets + CENTRE * (first.weight(plane) + second.weight(plane)));
  for (let y = 0; y < height; y++, to += stride) {
    const p = v128.load(a + 2 * STRIP * y), q = v128.load(b + 2 * STRIP * y);
    const low = i32x4.shr_s(i32x4.add(start, i32x4.dot_i16x8_s(zipLow16(p, q), weights)), shift);
    const high = i32x4.shr_s(i32x4.add(start, i32x4.dot_i16x8_s(zipHigh16(p, q), weights)), shift);
    storeEight(to, i16x8.narrow_i32x4_s(low, high), columns);
  }
}

@inline function isGiven(picture: Picture, plane: i32): bool {
  return !plane && picture.quarterSamples != 0;
}

/** Where a block is read: in the picture, or in the plane that is given for its vector's fraction. */
@inline function sourceOf(picture: Picture, plane: i32, pu: PredictionUnit, mv: Mv): usize {
  const from = displaced(picture, plane, pu.x, pu.y, mv);
  return isGiven(picture, plane) ? quarterPlane(picture.quarterSamples, mvX(mv), mvY(mv)) + (from - picture.luma) : from;
}

/** The vector by whose fraction that block is still to be interpolated. */
@inline function remainderOf(picture: Picture, plane: i32, mv: Mv): Mv {
  return isGiven(picture, plane) ? 0 : mv;
}

/** Predicts one plane of a prediction unit. */
export function predictInter(to: usize, stride: i32, pu: PredictionUnit, plane: i32): void {
  const width = <i32>pu.width >> subsampling(plane), height = <i32>pu.height >> subsampling(plane);
  const listA = i32(pu.ref0 < 0), listB = i32(pu.ref1 >= 0);
  const first = referenceAt(listA, pu.ref(listA)), second = referenceAt(listB, pu.ref(listB));
  const fromA = sourceOf(first.picture, plane, pu, pu.mv(listA)), fromB = sourceOf(second.picture, plane, pu, pu.mv(listB));
  const mvA = remainderOf(first.picture, plane, pu.mv(listA)), mvB = remainderOf(second.picture, plane, pu.mv(listB));
  const weighted = first.weighted || second.weighted;
  const single = fromA == fromB && mvA == mvB;
  if (!weighted && !((mvA | mvB) & (plane ? mvOf(7, 7) : mvOf(3, 3))) && (single || !DEEP)) {
    if (single) copySamples(to, stride, fromA, layout.stride, width, height);
    else meanOfBlocks(to, stride, fromA, layout.stride, fromB, layout.stride, width, height);
    return;
  }
  const a = strips, b = single ? a : a + STRIP_BYTES;
  for (let x = 0; x < width; x += STRIP) {
    const columns = min(STRIP, width - x);
    interpolate(a, fromA + x, height, plane, mvA);
    if (!single) interpolate(b, fromB + x, height, plane, mvB);
    if (weighted) weighStrips(to + x, stride, a, b, first, second, plane, columns, height);
    else if (columns == STRIP) averageIntermediate(a, b, to + x, STRIP, STRIP, stride, STRIP, height);
    else averageIntermediate(a, b, to + x, STRIP, STRIP, stride, columns, height);
  }
}
