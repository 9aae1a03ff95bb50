// transform_tree and transform_unit (clauses 7.3.8.8 and 7.3.8.10), with the QP of quantization groups (clause 8.6.1).
import { markDamaged } from "../../common/cabac/arithmetic-decoder";
import { codeBypassFlag, codeExpGolomb, codeFlag, isReading } from "../../common/cabac/bins";
import { MAX_QP, qpOffset } from "../../common/limits";
import { LOG2_MAX_TB, LOG2_MIN_TB } from "../reconstruction/block-sizes";
import {
  codedFlag, CodingUnit, flagsWithin, log2OfBlock, PART_2Nx2N, PART_NxN, skipFlag, unitsIn,
} from "../reconstruction/coding-unit";
import { ctbMask, tools } from "../reconstruction/tools";
import { unitAt } from "../reconstruction/units";
import { CBF_CHROMA, CBF_LUMA, CU_QP_DELTA_ABS, quantizer, SPLIT_TRANSFORM_FLAG, TRANSFORM_SKIP_FLAG } from "./contexts";
import { readResidual } from "./residual-reader";
import { writeResidual } from "./residual-writer";
import { scanOf } from "./scans";

const QP_DELTA_PREFIX_LIMIT = 5;

/** Predicts the QP of the group that begins at (x, y), from its neighbours in the same coding tree block. */
export function beginQuantizationGroup(x: i32, y: i32): void {
  const previous = <i32>quantizer.previousQp;
  const left = x & ctbMask() ? <i32>unitAt(x - 1, y).qp : previous;
  const above = y & ctbMask() ? <i32>unitAt(x, y - 1).qp : previous;
  quantizer.qp = <u8>((left + above + 1) >> 1);
  quantizer.deltaCoded = !tools.cuQpDelta;
}

function codeQpDelta(qp: i32): void {
  const range = MAX_QP + 1 + qpOffset();
  // QP wraps around, so any difference can be brought into the range of the delta.
  const wanted = ((qp - quantizer.qp + range + range / 2) % range) - range / 2;
  let magnitude = 0;
  while (magnitude < QP_DELTA_PREFIX_LIMIT && codeFlag(CU_QP_DELTA_ABS + i32(magnitude > 0), magnitude < abs(wanted))) magnitude++;
  if (magnitude == QP_DELTA_PREFIX_LIMIT) magnitude += codeExpGolomb(abs(wanted) - magnitude, 0);
  const delta = magnitude && codeBypassFlag(wanted < 0) ? -magnitude : magnitude;
  if (delta < -range / 2 || delta >= range / 2) markDamaged();
  else quantizer.qp = <u8>((delta + quantizer.qp + range) % range);
  quantizer.deltaCoded = true;
}

@inline export function maySkipTransform(log2Size: i32): bool {
  return tools.transformSkip && log2Size == LOG2_MIN_TB;
}

/** The size is the plane's own. */
function codeResidual(cu: CodingUnit, plane: i32, z: i32, log2Size: i32): void {
  const block = cu.block(z), levels = cu.levelsAt(plane, z), scan = scanOf(cu, plane, z, log2Size);
  if (maySkipTransform(log2Size) && !cu.bypass && codeFlag(TRANSFORM_SKIP_FLAG + i32(plane > 0), (block & skipFlag(plane)) != 0)) {
    cu.setBlock(z, block | skipFlag(plane));
  }
  if (isReading()) readResidual(levels, plane, log2Size, scan, cu.bypass);
  else writeResidual(levels, plane, log2Size, scan);
}

@inline export function cbfContext(plane: i32, depth: i32): i32 {
  return plane ? CBF_CHROMA + depth : CBF_LUMA + i32(depth == 0);
}

/** `chroma` has the flags of the chroma that covers the block, which four 4×4 blocks share. */
function codeTransformUnit(cu: CodingUnit, z: i32, log2Size: i32, chroma: i32): void {
  const depth = cu.log2Size - log2Size, shared = log2Size == LOG2_MIN_TB;
  const inferred = !cu.intra && depth == 0 && !chroma;
  const luma = inferred || codeFlag(cbfContext(0, depth), (cu.block(z) & codedFlag(0)) != 0);
  if (isReading()) cu.setBlock(z, (log2Size - LOG2_MIN_TB) | (luma ? codedFlag(0) : 0) | (z & 3 ? 0 : chroma));
  if ((luma || chroma) && !quantizer.deltaCoded) codeQpDelta(cu.qp);
  if (luma) codeResidual(cu, 0, z, log2Size);
  if (shared && (z & 3) < 3) return;
  for (let plane = 1; plane < 3; plane++) {
    if (chroma & codedFlag(plane)) codeResidual(cu, plane, z & ~3, max(LOG2_MIN_TB, log2Size - 1));
  }
}

@inline export function mustSplitTransform(cu: CodingUnit, log2Size: i32): bool {
  // Parts split the tree at once if they are intra, or if it could not be split by choice.
  return log2Size > tools.log2MaxTb || (log2Size == cu.log2Size && cu.partMode != PART_2Nx2N && (cu.intra || !tools.interTransformDepth));
}

@inline export function maySplitTransform(cu: CodingUnit, log2Size: i32): bool {
  const deepest = cu.intra ? tools.intraTransformDepth + i32(cu.partMode == PART_NxN) : tools.interTransformDepth;
  return log2Size > tools.log2MinTb && cu.log2Size - log2Size < deepest;
}

@inline export function splitTransformContext(log2Size: i32): i32 {
  return SPLIT_TRANSFORM_FLAG + LOG2_MAX_TB - log2Size;
}

export function codeTransformTree(cu: CodingUnit, z: i32, log2Size: i32, parentChroma: i32): void {
  const split = mustSplitTransform(cu, log2Size) ||
    (maySplitTransform(cu, log2Size) && codeFlag(splitTransformContext(log2Size), log2OfBlock(cu.block(z)) < log2Size));
  let chroma = parentChroma;
  if (log2Size > LOG2_MIN_TB && chroma) {
    const within = isReading() ? 0 : flagsWithin(cu, z, log2Size);
    for (let plane = 1; plane < 3; plane++) {
      const flag = codedFlag(plane);
      if (chroma & flag && !codeFlag(cbfContext(plane, cu.log2Size - log2Size), (within & flag) != 0)) chroma ^= flag;
    }
  }
  if (!split) codeTransformUnit(cu, z, log2Size, chroma);
  else for (let i = 0; i < 4; i++) codeTransformTree(cu, z + i * unitsIn(log2Size - 1), log2Size - 1, chroma);
}
