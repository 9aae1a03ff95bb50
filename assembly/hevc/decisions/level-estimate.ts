// What quantizing a block would leave of its error and take in bits, from a few sums over each sub-block. It is many
// times faster than choosing the levels, and good enough to compare predictions.
import { INFINITE } from "../../common/decisions/distortion";
import { sum32, zipHigh64, zipLow64 } from "../../simd";
import { stepOf } from "../reconstruction/residual";

/** A coefficient below this share of a step gets no level. */
const DEAD_ZONE: f32 = 0.62;
/** What a level leaves of its coefficient, in squared steps. */
const ROUNDING_ERROR: f32 = 0.075;
// Bits, as fitted by least squares to what the quantizer takes on camera footage.
/** In a sub-block: for each level, for the root of their number, and for each doubling of a level's square. */
const LEVEL_BITS: f32 = 1.1;
const SPARSITY_BITS: f32 = 7;
const MAGNITUDE_BITS: f32 = 0.54;
/** In a block: a constant, for each doubling of its side, and for the distance of its last sub-block and its square. */
const BLOCK_BITS: f32 = -5;
const SIZE_BITS: f32 = 0.95;
const DISTANCE_BITS: f32 = 1;
const AREA_BITS: f32 = 0.2;

let perStep: f32 = 0;
/** In squared steps, for each bit. */
let lambda: f32 = 0;
/** Of the sub-blocks that are worth coding. */
let removed = 0;
let levels = 0;
let bits: f32 = 0;
let farthest = 0;

/** Within 0.09 of the truth. */
@inline function roughLog2(value: f32): f32 {
  return <f32>(reinterpret<i32>(value) - reinterpret<i32>(<f32>1)) * (<f32>1 / <f32>(1 << 23));
}

/** `top` and `bottom` are magnitudes, and `diagonal` is the sub-block's distance from the first. */
@inline function addSubBlock(top: v128, bottom: v128, threshold: v128, diagonal: i32): void {
  const topMask = i16x8.gt_s(top, threshold), bottomMask = i16x8.gt_s(bottom, threshold);
  const count = popcnt(i8x16.bitmask(i8x16.narrow_i16x8_s(topMask, bottomMask)));
  if (count) {
    const a = v128.and(top, topMask), b = v128.and(bottom, bottomMask), n = <f32>count;
    const energy = sum32(i32x4.add(i32x4.dot_i16x8_s(a, a), i32x4.dot_i16x8_s(b, b))), squaredSteps = <f32>energy * perStep * perStep;
    const size = n * max<f32>(0, roughLog2(squaredSteps / n));
    const own = LEVEL_BITS * n + SPARSITY_BITS * sqrt(n) + MAGNITUDE_BITS * size;
    if (squaredSteps - n * ROUNDING_ERROR > lambda * own) {
      removed += energy;
      levels += count;
      bits += own;
      farthest = max(farthest, diagonal);
    }
  }
}

/** The share of the error that the levels would leave. */
export let errorLeft: f32 = 0;

/** Gives the bits, which are infinite if no level is worth it. `bitLambda` is the squared error that a bit is worth. */
export function estimateLevels(coefficients: usize, log2Size: i32, qp: i32, bitLambda: f32): f32 {
  const step = stepOf(qp), size = 1 << log2Size, rowBytes = 2 * size;
  perStep = 1 / (step * <f32>(128 >> log2Size));
  lambda = bitLambda / (step * step);
  removed = levels = farthest = 0;
  bits = 0;
  const threshold = i16x8.splat(<i16>(DEAD_ZONE / perStep));
  let energy = i32x4.splat(0);
  if (size == 4) {
    const top = i16x8.abs(v128.load(coefficients)), bottom = i16x8.abs(v128.load(coefficients, 16));
    energy = i32x4.add(i32x4.dot_i16x8_s(top, top), i32x4.dot_i16x8_s(bottom, bottom));
    addSubBlock(top, bottom, threshold, 0);
  } else {
    for (let y = 0; y < size; y += 4) {
      for (let x = 0; x < size; x += 8) {
        const at = coefficients + y * rowBytes + 2 * x;
        const r0 = i16x8.abs(v128.load(at)), r1 = i16x8.abs(v128.load(at + rowBytes));
        const r2 = i16x8.abs(v128.load(at + 2 * rowBytes)), r3 = i16x8.abs(v128.load(at + 3 * rowBytes));
        energy = i32x4.add(energy, i32x4.add(i32x4.dot_i16x8_s(r0, r0), i32x4.dot_i16x8_s(r1, r1)));
        energy = i32x4.add(energy, i32x4.add(i32x4.dot_i16x8_s(r2, r2), i32x4.dot_i16x8_s(r3, r3)));
        if (!v128.any_true(i16x8.gt_s(i16x8.max_s(i16x8.max_s(r0, r1), i16x8.max_s(r2, r3)), threshold))) continue;
        addSubBlock(zipLow64(r0, r1), zipLow64(r2, r3), threshold, (x + y) >> 2);
        addSubBlock(zipHigh64(r0, r1), zipHigh64(r2, r3), threshold, ((x + y) >> 2) + 1);
      }
    }
  }
  if (!levels) return INFINITE;
  const total = sum32(energy);
  errorLeft = (<f32>(total - removed) + (<f32>levels * ROUNDING_ERROR) / (perStep * perStep)) / <f32>total;
  return bits + BLOCK_BITS + SIZE_BITS * <f32>log2Size + <f32>farthest * (DISTANCE_BITS + AREA_BITS * <f32>farthest);
}
