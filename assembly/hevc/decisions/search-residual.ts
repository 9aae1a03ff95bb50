// Codes the residual of a trial, and chooses its transform tree. Samples go straight into the picture in hand.
import { subtractBlocks } from "../../block/blocks";
import { binRate } from "../../common/cabac/probabilities";
import { amplitudesAt, bitsCost, distortion, INFINITE, meanWeight, objective, rateCost } from "../../common/decisions/distortion";
import { copyVectors } from "../../common/memory";
import { copySamples, layout, quadrantX, quadrantY, sampleAt, subsampling } from "../../common/picture";
import { SAMPLE_SHIFT } from "../../sample";
import { CTB_SIZE, LOG2_MAX_TB, LOG2_MIN_TB } from "../reconstruction/block-sizes";
import { codedFlag, CodingUnit, skipFlag, unitsIn } from "../reconstruction/coding-unit";
import { gatherNeighbours, predictIntra } from "../reconstruction/intra";
import { intraMode } from "../reconstruction/intra-modes";
import { isTreeSplit } from "../reconstruction/reconstruct";
import { addLevels, planeQp, transformKind } from "../reconstruction/residual";
import { slice } from "../reconstruction/slice";
import { MAX_BLOCK_BYTES } from "../reconstruction/transform-matrices";
import { TRANSFORM_SKIP_FLAG } from "../syntax/contexts";
import { scanOf } from "../syntax/scans";
import {
  cbfContext, maySkipTransform, maySplitTransform, mustSplitTransform, splitTransformContext,
} from "../syntax/transform-tree";
import { forwardTransform } from "./forward-transform";
import { errorLeft, estimateLevels } from "./level-estimate";
import { quantize } from "./quantize";
import { residualThreshold, transformSplitThreshold } from "./settings";

/** The prediction of the trial, at its place in the coding tree block: luma, then Cb beside Cr. */
const prediction = memory.data((CTB_SIZE * (CTB_SIZE + CTB_SIZE / 2) + 16) << SAMPLE_SHIFT, 16) >> SAMPLE_SHIFT;
export const PREDICTION_STRIDE = CTB_SIZE;

/** Within any buffer that is laid out like the prediction. The place is the plane's own. */
@inline export function offsetInCtb(plane: i32, x: i32, y: i32): i32 {
  const mask = (CTB_SIZE >> subsampling(plane)) - 1;
  return (plane ? CTB_SIZE * CTB_SIZE + (plane - 1) * (CTB_SIZE / 2) : 0) + (y & mask) * PREDICTION_STRIDE + (x & mask);
}

@inline export function predictionAt(plane: i32, x: i32, y: i32): usize {
  return prediction + offsetInCtb(plane, x, y);
}

const residual = memory.data(MAX_BLOCK_BYTES, 16);
const coefficients = memory.data(MAX_BLOCK_BYTES, 16);
/** For each size: the levels and the samples of a block, while its rival is tried. */
const SHELF_BYTES = MAX_BLOCK_BYTES + ((MAX_BLOCK_BYTES / 2) << SAMPLE_SHIFT);
const shelves = memory.data(4 * SHELF_BYTES, 16);

function shelve(samples: usize, levels: usize, log2Size: i32): void {
  const shelf = shelves + (log2Size - LOG2_MIN_TB) * SHELF_BYTES, size = 1 << log2Size;
  if (!objective.estimated) copyVectors(shelf, levels, 2 * size * size);
  copySamples((shelf + MAX_BLOCK_BYTES) >> SAMPLE_SHIFT, size, samples, layout.stride, size, size);
}

function unshelve(samples: usize, levels: usize, log2Size: i32): void {
  const shelf = shelves + (log2Size - LOG2_MIN_TB) * SHELF_BYTES, size = 1 << log2Size;
  if (!objective.estimated) copyVectors(levels, shelf, 2 * size * size);
  copySamples(samples, layout.stride, (shelf + MAX_BLOCK_BYTES) >> SAMPLE_SHIFT, size, size, size);
}

/** An unknown sample is as good as it is predicted. */
function dropUnknown(x: i32, y: i32, size: i32): void {
  for (let i = 0; i < size * size; i += 4) {
    const unknown = i16x8.eq(v128.load64_zero(amplitudesAt(x + (i & (size - 1)), y + i / size)), i32x4.splat(0));
    v128.store64_lane(residual + 2 * i, v128.andnot(v128.load64_zero(residual + 2 * i), unknown), 0);
  }
}

function subtractPrediction(plane: i32, x: i32, y: i32, size: i32): void {
  const source = sampleAt(objective.source, plane, x, y), predicted = predictionAt(plane, x, y), stride = layout.stride;
  if (size == 4) subtractBlocks(residual, 4, source, predicted, stride, PREDICTION_STRIDE, 4, 4);
  else for (let i = 0; i < size; i += 8) subtractBlocks(residual + 2 * i, size, source + i, predicted + i, stride, PREDICTION_STRIDE, 8, size);
  if (objective.amplitudes && objective.masked) dropUnknown(x, y, size);
}

/** Codes `residual` by one kind of transform. Gives the cost, which is infinite if no level is left. */
function tryTransform(cu: CodingUnit, plane: i32, x: i32, y: i32, z: i32, log2Size: i32, skip: bool, weight: f32): f32 {
  const kind = transformKind(cu, plane, log2Size, skip), qp = planeQp(cu.qp, plane), levels = cu.levelsAt(plane, z);
  forwardTransform(residual, coefficients, log2Size, kind);
  let rate = quantize(levels, coefficients, plane, log2Size, scanOf(cu, plane, z, log2Size), qp, objective.lambda / weight);
  if (!rate) return INFINITE;
  if (maySkipTransform(log2Size)) rate += binRate(TRANSFORM_SKIP_FLAG + i32(plane > 0), i32(skip));
  const samples = sampleAt(slice.work, plane, x, y);
  addLevels(samples, predictionAt(plane, x, y), PREDICTION_STRIDE, cu, plane, z, log2Size, kind);
  return distortion(plane, x, y, log2Size, samples, layout.stride) + rateCost(rate);
}

/** Estimates the cost of a transform. The source stands in for the samples that the levels would give. */
function estimateTransform(cu: CodingUnit, plane: i32, x: i32, y: i32, log2Size: i32, error: f32, weight: f32): f32 {
  forwardTransform(residual, coefficients, log2Size, transformKind(cu, plane, log2Size, false));
  const bits = estimateLevels(coefficients, log2Size, planeQp(cu.qp, plane), bitsCost(1) / weight), size = 1 << log2Size;
  if (bits == INFINITE) return INFINITE;
  copySamples(sampleAt(slice.work, plane, x, y), layout.stride, sampleAt(objective.source, plane, x, y), layout.stride, size, size);
  return error * errorLeft + bitsCost(bits);
}

/** Codes one transform block, or leaves it empty, and gives the cost. The place and the size are the plane's own. */
function codeBlock(cu: CodingUnit, plane: i32, x: i32, y: i32, z: i32, log2Size: i32, thorough: bool): f32 {
  const size = 1 << log2Size, shift = subsampling(plane);
  const predicted = predictionAt(plane, x, y), samples = sampleAt(slice.work, plane, x, y);
  if (cu.intra) {
    gatherNeighbours(plane, x, y, log2Size);
    predictIntra(predicted, PREDICTION_STRIDE, plane, log2Size, intraMode(cu, plane, z));
  }
  const context = cbfContext(plane, cu.log2Size - log2Size - shift), error = distortion(plane, x, y, log2Size, predicted, PREDICTION_STRIDE);
  let cost = error + rateCost(binRate(context, 0)), flags = 0;
  if (error > bitsCost(residualThreshold * <f32>(log2Size + 2))) {
    const weight = meanWeight(x << shift, y << shift, log2Size + shift) * (plane ? objective.chromaWeight : 1);
    const flagCost = rateCost(binRate(context, 1));
    subtractPrediction(plane, x, y, size);
    const transformed = flagCost +
      (objective.estimated ? estimateTransform(cu, plane, x, y, log2Size, error, weight) : tryTransform(cu, plane, x, y, z, log2Size, false, weight));
    if (transformed < cost) {
      cost = transformed;
      flags = codedFlag(plane);
    }
    if (thorough && maySkipTransform(log2Size)) {
      shelve(samples, cu.levelsAt(plane, z), log2Size);
      const skipped = tryTransform(cu, plane, x, y, z, log2Size, true, weight) + flagCost;
      if (skipped < cost) {
        cost = skipped;
        flags = codedFlag(plane) | skipFlag(plane);
      } else {
        unshelve(samples, cu.levelsAt(plane, z), log2Size);
      }
    }
  }
  if (!flags) copySamples(samples, layout.stride, predicted, PREDICTION_STRIDE, size, size);
  cu.setBlock(z, flags | (plane ? cu.block(z) & ~(codedFlag(plane) | skipFlag(plane)) : log2Size - LOG2_MIN_TB));
  return cost;
}

/** Chooses luma's transform tree, going `splits` levels deeper than it must. -1 also leaves transform skip out. */
export function searchLumaTree(cu: CodingUnit, x: i32, y: i32, z: i32, log2Size: i32, splits: i32): f32 {
  const forced = mustSplitTransform(cu, log2Size), context = splitTransformContext(log2Size), half = log2Size - 1;
  const samples = sampleAt(slice.work, 0, x, y);
  let whole = INFINITE, split: f32 = 0, block = 0;
  if (!forced) {
    whole = codeBlock(cu, 0, x, y, z, log2Size, splits >= 0);
    if (!maySplitTransform(cu, log2Size)) return whole;
    whole += rateCost(binRate(context, 0));
    block = cu.block(z);
    if (splits <= 0 || (!(block & codedFlag(0)) && whole < bitsCost(transformSplitThreshold * <f32>(1 << log2Size)))) return whole;
    shelve(samples, cu.levelsAt(0, z), log2Size);
    split = rateCost(binRate(context, 1));
  }
  for (let i = 0; i < 4 && split < whole; i++) {
    split += searchLumaTree(cu, quadrantX(x, i, half), quadrantY(y, i, half), z + i * unitsIn(half), half, splits - i32(!forced));
  }
  if (split < whole) return split;
  unshelve(samples, cu.levelsAt(0, z), log2Size);
  cu.setBlock(z, block);
  return whole;
}

/** Codes luma along the tree that the unit has. */
export function codeLumaTree(cu: CodingUnit, x: i32, y: i32, z: i32, log2Size: i32): void {
  const half = log2Size - 1;
  if (!isTreeSplit(cu, 0, z, log2Size)) codeBlock(cu, 0, x, y, z, log2Size, false);
  else for (let i = 0; i < 4; i++) codeLumaTree(cu, quadrantX(x, i, half), quadrantY(y, i, half), z + i * unitsIn(half), half);
}

/** Gives the unit a luma tree with no levels, in which chroma may yet have some. */
export function emptyLumaTree(cu: CodingUnit): void {
  const log2Size = min(cu.log2Size, LOG2_MAX_TB), size = 1 << cu.log2Size;
  for (let z = 0; z < unitsIn(cu.log2Size); z += unitsIn(log2Size)) cu.setBlock(z, log2Size - LOG2_MIN_TB);
  copySamples(sampleAt(slice.work, 0, cu.x, cu.y), layout.stride, predictionAt(0, cu.x, cu.y), PREDICTION_STRIDE, size, size);
}

/** Codes both chroma planes along luma's tree. */
export function codeChromaTree(cu: CodingUnit, x: i32, y: i32, z: i32, log2Size: i32): f32 {
  const half = log2Size - 1;
  let cost: f32 = 0;
  if (!isTreeSplit(cu, 1, z, log2Size)) {
    for (let plane = 1; plane < objective.planes; plane++) cost += codeBlock(cu, plane, x >> 1, y >> 1, z, half, false);
  } else {
    for (let i = 0; i < 4; i++) cost += codeChromaTree(cu, quadrantX(x, i, half), quadrantY(y, i, half), z + i * unitsIn(half), half);
  }
  return cost;
}
