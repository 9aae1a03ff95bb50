// What the encoder minimizes: weighted squared error plus lambda times rate. Texture has a weight for each cell, from
// how far it is inherited. Depth may have one for each sample, from the error it causes in rendered views.
import { residual8 } from "../../block/common";
import { ssd } from "../../block/energy";
import { DEEP, sampleUnit } from "../../sample";
import { zipHigh64 } from "../../simd";
import { ONE_BIT } from "../cabac/probabilities";
import { floatAt } from "../memory";
import { CELL_SIZE, cellIndex, layout, LOG2_CELL, Picture, sampleAt, subsampling } from "../picture";

@unmanaged class Objective {
  source: Picture;
  /** For each unit of rate. */
  lambda: f32;
  chromaWeight: f32;
  /** The mean weight of each cell. */
  cellWeights: usize;
  /** The root of each sample's weight in 16 bits, in the layout of luma; or 0 if samples count as their cell does. */
  amplitudes: usize;
  /** What the square of an error times its amplitude, in 256ths, is to be multiplied by. */
  amplitudeScale: f32;
  /** With amplitudes: samples whose amplitude is 0 are unknown, and may come out as anything. */
  masked: bool;
  /** Trials have no levels yet, only an estimate of what those would cost. */
  estimated: bool;
  /** How many planes trials have. */
  planes: i32;
}
export const objective = changetype<Objective>(memory.data(offsetof<Objective>(), 16));

export const INFINITE: f32 = f32.MAX_VALUE;

@inline export function rateCost(rate: i32): f32 {
  return objective.lambda * <f32>rate;
}

@inline export function bitsCost(bits: f32): f32 {
  return objective.lambda * <f32>ONE_BIT * bits;
}

/** Over the part of a luma square that is in the picture. */
export function meanWeight(x: i32, y: i32, log2Size: i32): f32 {
  if (log2Size <= LOG2_CELL) return floatAt(objective.cellWeights, cellIndex(x, y));
  const right = min(layout.width, x + (1 << log2Size)), bottom = min(layout.height, y + (1 << log2Size));
  let sum: f32 = 0, cells = 0;
  for (let row = y; row < bottom; row += CELL_SIZE) {
    for (let column = x; column < right; column += CELL_SIZE, cells++) sum += floatAt(objective.cellWeights, cellIndex(column, row));
  }
  return sum / <f32>cells;
}

@inline export function amplitudesAt(x: i32, y: i32): usize {
  return objective.amplitudes + 2 * (y * layout.stride + x);
}

@inline export function sumOfLanes(v: v128): f32 {
  const halves = f32x4.add(v, zipHigh64(v, v));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

/** Deep errors are small beside their range, and so need the whole product. */
@inline function weightedSquares(gaps: v128, amplitudes: v128): v128 {
  if (DEEP) {
    const low = f32x4.convert_i32x4_s(i32x4.extmul_low_i16x8_s(gaps, amplitudes));
    const high = f32x4.convert_i32x4_s(i32x4.extmul_high_i16x8_s(gaps, amplitudes));
    const lowSquares = f32x4.mul(low, low), highSquares = f32x4.mul(high, high);
    return f32x4.add(v128.shuffle<u32>(lowSquares, highSquares, 0, 1, 4, 5), v128.shuffle<u32>(lowSquares, highSquares, 2, 3, 6, 7));
  }
  const error = i16x8.q15mulr_sat_s(i16x8.shl(i16x8.abs(gaps), 7), amplitudes);
  return f32x4.convert_i32x4_s(i32x4.dot_i16x8_s(error, error));
}

/** The squared error between two luma blocks at (x, y), each sample by its own weight. */
export function sampleWeightedError(a: usize, aStride: i32, b: usize, bStride: i32, x: i32, y: i32, width: i32, height: i32): f32 {
  let total = f32x4.splat(0);
  for (let column = 0; column < width; column += 8) {
    const used = i64x2.replace_lane(i64x2.splat(-1), 1, width - column < 8 ? 0 : -1);
    let first = a + column, second = b + column, amplitudes = amplitudesAt(x + column, y), sum = f32x4.splat(0);
    for (let row = 0; row < height; row++, first += aStride, second += bStride, amplitudes += 2 * layout.stride) {
      sum = f32x4.add(sum, weightedSquares(residual8(first, second), v128.load(amplitudes)));
    }
    total = f32x4.add(total, v128.and(sum, used));
  }
  const error = sumOfLanes(total) * objective.amplitudeScale;
  return DEEP ? (error * sampleUnit() * sampleUnit()) / 65536 : error;
}

function squaredError(source: usize, samples: usize, stride: i32, size: i32): i32 {
  if (size == 16) return ssd(source, layout.stride, samples, stride, 16, 16);
  if (size == 8) return ssd(source, layout.stride, samples, stride, 8, 8);
  return ssd(source, layout.stride, samples, stride, 4, 4);
}

/** Of `samples` in the place of a square of the source. The place and the size are the plane's own. */
export function distortion(plane: i32, x: i32, y: i32, log2Size: i32, samples: usize, stride: i32): f32 {
  const size = 1 << log2Size, source = sampleAt(objective.source, plane, x, y);
  if (objective.amplitudes) return sampleWeightedError(source, layout.stride, samples, stride, x, y, size, size);
  const shift = subsampling(plane), step = min(size, CELL_SIZE >> shift);
  let sum: f32 = 0;
  for (let row = 0; row < size; row += step) {
    for (let column = 0; column < size; column += step) {
      const error = squaredError(source + row * layout.stride + column, samples + row * stride + column, stride, step);
      sum += (DEEP ? <f32><u32>error : <f32>error) * floatAt(objective.cellWeights, cellIndex((x + column) << shift, (y + row) << shift));
    }
  }
  if (DEEP) sum *= sampleUnit() * sampleUnit();
  return plane ? sum * objective.chromaWeight : sum;
}
