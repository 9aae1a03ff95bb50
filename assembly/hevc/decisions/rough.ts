// A cheap stand-in for the cost of a prediction, by which candidates are ranked before any is coded.
import { hadamard8x8, satd } from "../../block/hadamard";
import { sad } from "../../block/sad";
import { layout, sampleAt } from "../reconstruction/picture";
import { ONE_BIT } from "../syntax/probabilities";
import { bitsCost, objective, sampleWeightedError } from "./distortion";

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

/** The sum of absolute Hadamard-transformed differences. */
export function transformedError(a: usize, aStride: i32, b: usize, bStride: i32, width: i32, height: i32): i32 {
  if (width == 4 && height == 4) return satd(a, aStride, b, bStride, 4, 4);
  if ((width | height) & 4) return satd(a, aStride, b, bStride, width, height);
  let sum = 0;
  for (let y = 0; y < height; y += 8, a += 8 * aStride, b += 8 * bStride) {
    for (let x = 0; x < width; x += 8) sum += hadamard8x8(a + x, aStride, b + x, bStride);
  }
  return (sum + 2) >> 2;
}

/** Depth that is weighted by sample seldom has a residual, so there the error itself is the best guess. */
export function roughError(samples: usize, stride: i32): f32 {
  const width = rough.width, height = rough.height;
  if (objective.amplitudes) return sampleWeightedError(rough.target, rough.targetStride, samples, stride, rough.x, rough.y, width, height);
  return <f32>transformedError(rough.target, rough.targetStride, samples, stride, width, height);
}

/** Cheaper still, for the search over whole samples. Tall blocks are judged by every other row. */
export function coarseError(samples: usize, stride: i32): f32 {
  if (objective.amplitudes) return roughError(samples, stride);
  const target = rough.target, width = rough.width, shift = i32(rough.height >= 16);
  const targetStep = rough.targetStride << shift, step = stride << shift, rows = rough.height >> shift;
  let sum = 0;
  if (width == 8) sum = sad(target, targetStep, samples, step, 8, rows);
  else if (width & 15) sum = sad(target, targetStep, samples, step, width, rows);
  else for (let x = 0; x < width; x += 16) sum += sad(target + x, targetStep, samples + x, step, 16, rows);
  return <f32>(sum << shift);
}
