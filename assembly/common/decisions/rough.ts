// A cheap stand-in for the cost of a prediction, by which candidates are ranked before any is coded.
import { droppedBits } from "../../block/common";
import { halfHadamards, satd } from "../../block/hadamard";
import { sad, sads, wideSad } from "../../block/sad";
import { DEEP, sampleUnit } from "../../sample";
import { sum32 } from "../../simd";
import { ONE_BIT } from "../cabac/probabilities";
import { floatAt, setFloat } from "../memory";
import { layout, sampleAt } from "../picture";
import { bitsCost, INFINITE, objective, sampleWeightedError } from "./distortion";

@unmanaged class RoughBlock {
  x: i32;
  y: i32;
  width: i32;
  height: i32;
  /** What a prediction should equal: the source, unless a search says otherwise. */
  target: usize;
  targetStride: i32;
  /** What a bit costs in units of the rough error. */
  bitCost: f32;
}
export const rough = changetype<RoughBlock>(memory.data(offsetof<RoughBlock>(), 16));

export function setRoughBlock(x: i32, y: i32, width: i32, height: i32): void {
  rough.x = x;
  rough.y = y;
  rough.width = width;
  rough.height = height;
  rough.target = sampleAt(objective.source, 0, x, y);
  rough.targetStride = layout.stride;
}

/** For a block whose errors count `weight` times. */
export function setRoughLambda(weight: f32): void {
  rough.bitCost = objective.amplitudes ? bitsCost(1) : sqrt<f32>(bitsCost(1) / weight);
}

@inline export function roughRate(rate: i32): f32 {
  return rough.bitCost * (<f32>rate / <f32>ONE_BIT);
}

function hadamardSum(a: usize, aStride: i32, b: usize, bStride: i32, width: i32, height: i32): i32 {
  if (width == 4 && height == 4) return satd(a, aStride, b, bStride, 4, 4);
  if ((width | height) & 4) return satd(a, aStride, b, bStride, width, height);
  let sums = i32x4.splat(0), y = height;
  do {
    let x = 0;
    do sums = i32x4.add(sums, halfHadamards(a + x, aStride, b + x, bStride));
    while ((x += 8) < width);
    a += 8 * aStride;
    b += 8 * bStride;
  } while ((y -= 8));
  return (sum32(sums) + 1) >> 1;
}

/** The sum of absolute Hadamard-transformed differences. */
@inline export function transformedError(a: usize, aStride: i32, b: usize, bStride: i32, width: i32, height: i32): f32 {
  const sum = <f32>hadamardSum(a, aStride, b, bStride, width, height);
  return DEEP ? sum * sampleUnit() * <f32>(1 << droppedBits()) : sum;
}

/** Depth that is weighted by sample seldom has a residual, so there the error itself is the best guess. */
export function roughError(samples: usize, stride: i32): f32 {
  const width = rough.width, height = rough.height;
  if (objective.amplitudes) return sampleWeightedError(rough.target, rough.targetStride, samples, stride, rough.x, rough.y, width, height);
  return transformedError(rough.target, rough.targetStride, samples, stride, width, height);
}

/** Cheaper still, for the search over whole samples. Tall blocks are judged by every other row. */
export function coarseError(samples: usize, stride: i32): f32 {
  if (objective.amplitudes) return roughError(samples, stride);
  const target = rough.target, width = rough.width, shift = i32(rough.height >= 16);
  const targetStep = rough.targetStride << shift, step = stride << shift, rows = rough.height >> shift;
  let sum = 0;
  if (width == 8) sum = sad(target, targetStep, samples, step, 8, rows);
  else if (width & 15) sum = sad(target, targetStep, samples, step, width, rows);
  else sum = wideSad(target, targetStep, samples, step, width, rows);
  return DEEP ? <f32>(sum << shift) * sampleUnit() : <f32>(sum << shift);
}

/** `coarseError` of four blocks at once, one in each lane. */
@inline export function coarseErrors(a: usize, b: usize, c: usize, d: usize, stride: i32): v128 {
  const target = rough.target, width = rough.width, shift = i32(rough.height >= 16);
  const targetStep = rough.targetStride << shift, step = stride << shift, rows = rough.height >> shift;
  if (objective.amplitudes || (width & 15 && width != 8)) {
    return f32x4(coarseError(a, stride), coarseError(b, stride), coarseError(c, stride), coarseError(d, stride));
  }
  let sums = i32x4.splat(0);
  if (width == 8) sums = sads(target, targetStep, a, b, c, d, step, 8, rows, 4);
  else for (let x = 0; x < width; x += 16) sums = i32x4.add(sums, sads(target + x, targetStep, a + x, b + x, c + x, d + x, step, 16, rows, 4));
  const errors = f32x4.convert_i32x4_s(i32x4.shl(sums, shift));
  return DEEP ? f32x4.mul(errors, f32x4.splat(sampleUnit())) : errors;
}

/** Of the first `count` costs, the index of the least. That one is then struck off. */
export function takeCheapest(costs: usize, count: i32, limit: f32): i32 {
  let best = -1;
  for (let i = 0; i < count; i++) {
    if (floatAt(costs, i) >= limit) continue;
    limit = floatAt(costs, i);
    best = i;
  }
  if (best >= 0) setFloat(costs, best, INFINITE);
  return best;
}
