// For sample adaptive offset: the summed error and the summed weight of each edge category and band of a block.
import { residual8 } from "../../block/common";
import { amplitudesAt, meanWeight, objective } from "../../common/decisions/distortion";
import { clearVectors, floatAt, intAt, setFloat, setInt } from "../../common/memory";
import { layout, sampleAt, subsampling } from "../../common/picture";
import { DEEP, extraBits, sampleOf, sampleUnit } from "../../sample";
import { opaqueZero, sum32, zipHigh64 } from "../../simd";
import { CTB_SIZE, LOG2_CTB } from "../reconstruction/block-sizes";
import { edgeShapes, edgeStep, SAO_BANDS, SAO_EDGE_CLASSES } from "../reconstruction/sao";
import { slice } from "../reconstruction/slice";

/** Four categories for each edge class, then the bands. */
export const FIRST_BAND = 4 * SAO_EDGE_CLASSES;
const KINDS = FIRST_BAND + SAO_BANDS;
const errorSums = memory.data(3 * KINDS * 4, 16);
const weightSums = memory.data(3 * KINDS * 4, 16);
/** What a unit of weight stands for, by plane. */
const scales = memory.data(3 * 4, 4);

/** Each sample's weight, of up to `FULL_WEIGHT`, and its error times that. */
const weights = memory.data(2 * CTB_SIZE * CTB_SIZE, 16);
const errors = memory.data(2 * CTB_SIZE * CTB_SIZE, 16);
const FULL_WEIGHT = 127;

/** By how much the distortion changes if one kind of samples gets an offset. */
@inline export function offsetChange(plane: i32, kind: i32, offset: i32): f32 {
  const index = plane * KINDS + kind;
  return floatAt(scales, plane) * <f32>offset * (<f32>offset * <f32>intAt(weightSums, index) - 2 * <f32>intAt(errorSums, index));
}

@inline export function meanError(plane: i32, kind: i32): i32 {
  const index = plane * KINDS + kind, weight = intAt(weightSums, index);
  return weight ? <i32>nearest(<f32>intAt(errorSums, index) / <f32>weight) : 0;
}

function largestAmplitude(x: i32, y: i32, width: i32, height: i32): i32 {
  let largest = i16x8.splat(1);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column += 8) largest = i16x8.max_s(largest, v128.load(amplitudesAt(x + column, y + row)));
  }
  largest = i16x8.max_s(largest, zipHigh64(largest, largest));
  largest = i16x8.max_s(largest, i64x2.shr_u(largest, 32));
  return max<i32>(i16x8.extract_lane_s(largest, 0), i16x8.extract_lane_s(largest, 1));
}

/** Samples on the picture's border get no weight, as most classes leave them alone. */
function weighErrors(plane: i32, x: i32, y: i32, width: i32, height: i32): void {
  const shift = subsampling(plane), lastX = (layout.width >> shift) - 1, lastY = (layout.height >> shift) - 1;
  const largest = objective.amplitudes ? largestAmplitude(x, y, width, height) : 1, gain = i16x8.splat(<i16>(i16.MAX_VALUE / largest));
  const fullAmplitude = <f32>i16.MAX_VALUE / <f32>(i16.MAX_VALUE / largest) / 256;
  setFloat(scales, plane, sampleUnit() * sampleUnit() * (objective.amplitudes
    ? (objective.amplitudeScale * fullAmplitude * fullAmplitude) / <f32>FULL_WEIGHT
    : meanWeight(x << shift, y << shift, LOG2_CTB) * (plane ? objective.chromaWeight : 1)));
  for (let column = 0; column < ((width + 15) & ~15); column += 8) {
    const places = i16x8.add(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>(x + column)));
    const inside = v128.and(i16x8.gt_s(places, i16x8.splat(0)), i16x8.lt_s(places, i16x8.splat(<i16>lastX)));
    for (let row = 0; row < height; row++) {
      let weight = i16x8.splat(1);
      if (objective.amplitudes) {
        const amplitude = i16x8.mul(v128.load(amplitudesAt(x + column, y + row)), gain);
        weight = i16x8.shr_s(i16x8.q15mulr_sat_s(amplitude, amplitude), 8);
      }
      weight = y + row > 0 && y + row < lastY ? v128.and(weight, inside) : i16x8.splat(0);
      let error = residual8(sampleAt(objective.source, plane, x + column, y + row), sampleAt(slice.work, plane, x + column, y + row));
      // Its product must fit 16 bits, and no offset reaches that far.
      if (DEEP) error = i16x8.max_s(i16x8.splat(-255), i16x8.min_s(i16x8.splat(255), error));
      v128.store(weights + 2 * (row * CTB_SIZE + column), weight);
      v128.store(errors + 2 * (row * CTB_SIZE + column), i16x8.mul(error, weight));
    }
  }
}

/** Less the sum of the 16 values at `at` whose lanes in `match` are set. */
@inline function lessMatching(sum: v128, at: usize, match: v128): v128 {
  const low = i32x4.dot_i16x8_s(v128.load(at), i16x8.extend_low_i8x16_s(match));
  return i32x4.sub(i32x4.sub(sum, low), i32x4.dot_i16x8_s(v128.load(at, 16), i16x8.extend_high_i8x16_s(match)));
}

function gatherEdges(first: i32, samples: usize, step: i32, width: i32, height: i32): void {
  let e0 = i32x4.splat(0), e1 = e0, e2 = e0, e3 = e0, w0 = e0, w1 = e0, w2 = e0, w3 = e0;
  const valley = i8x16.splat(<i8>(opaqueZero(width) - 2)), peak = i8x16.neg(valley);
  const hollow = i8x16.splat(<i8>(opaqueZero(width) - 1)), ridge = i8x16.neg(hollow);
  for (let y = 0; y < height; y++, samples += layout.stride) {
    for (let x = 0; x < width; x += 16) {
      const shapes = edgeShapes(samples + x, step), at = 2 * (y * CTB_SIZE + x);
      e0 = lessMatching(e0, errors + at, i8x16.eq(shapes, valley));
      w0 = lessMatching(w0, weights + at, i8x16.eq(shapes, valley));
      e1 = lessMatching(e1, errors + at, i8x16.eq(shapes, hollow));
      w1 = lessMatching(w1, weights + at, i8x16.eq(shapes, hollow));
      e2 = lessMatching(e2, errors + at, i8x16.eq(shapes, ridge));
      w2 = lessMatching(w2, weights + at, i8x16.eq(shapes, ridge));
      e3 = lessMatching(e3, errors + at, i8x16.eq(shapes, peak));
      w3 = lessMatching(w3, weights + at, i8x16.eq(shapes, peak));
    }
  }
  v128.store(errorSums + 4 * first, i32x4(sum32(e0), sum32(e1), sum32(e2), sum32(e3)));
  v128.store(weightSums + 4 * first, i32x4(sum32(w0), sum32(w1), sum32(w2), sum32(w3)));
}

function gatherBands(first: i32, samples: usize, width: i32, height: i32): void {
  clearVectors(errorSums + 4 * first, 4 * SAO_BANDS);
  clearVectors(weightSums + 4 * first, 4 * SAO_BANDS);
  for (let y = 0; y < height; y++, samples += layout.stride) {
    for (let x = 0; x < width; x++) {
      const index = first + (sampleOf(samples + x) >> (3 + extraBits())), at = 2 * (y * CTB_SIZE + x);
      setInt(errorSums, index, intAt(errorSums, index) + load<i16>(errors + at));
      setInt(weightSums, index, intAt(weightSums, index) + load<i16>(weights + at));
    }
  }
}

export function gatherSaoStatistics(plane: i32, column: i32, row: i32): void {
  const shift = subsampling(plane), size = CTB_SIZE >> shift, x = column * size, y = row * size;
  const width = min(size, (layout.width >> shift) - x), height = min(size, (layout.height >> shift) - y);
  const samples = sampleAt(slice.work, plane, x, y);
  weighErrors(plane, x, y, width, height);
  for (let edgeClass = 0; edgeClass < SAO_EDGE_CLASSES; edgeClass++) {
    gatherEdges(plane * KINDS + 4 * edgeClass, samples, edgeStep(edgeClass), width, height);
  }
  gatherBands(plane * KINDS + FIRST_BAND, samples, width, height);
}
